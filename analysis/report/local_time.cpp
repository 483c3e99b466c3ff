#include "analysis/report/local_time.hpp"

#include <cstdlib>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

cctz::time_zone local_zone() {
  const char* given = std::getenv("TZ");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  const std::string name = given == nullptr ? "" : given + (*given == ':' ? 1 : 0);
  cctz::time_zone zone = cctz::local_time_zone();
  if (!name.empty() && !cctz::load_time_zone(name, &zone))
    throw BadInput("TZ: expected the name of a time zone, such as Europe/Berlin; '{}' is unknown",
                   printable(name));
  return zone;
}

LocalTime parse_local_time(const std::string& text) {
  const cctz::time_zone zone = local_zone();
  cctz::time_point<cctz::seconds> utc;
  for (const char* form : {"%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S"}) {
    if (cctz::parse(form, text, zone, &utc) && utc.time_since_epoch() > std::chrono::days(1) &&
        utc.time_since_epoch() < std::chrono::years(250))
      return {utc, zone};
  }
  throw BadInput("expected a local time such as 2027-03-11T10:00, got '{}'", printable(text));
}

std::string date_text(Date date) {
  return fmt::format("{:04}-{:02}-{:02}", date.year(), date.month(), date.day());
}

}  // namespace syrinx
