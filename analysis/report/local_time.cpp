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

std::string date_text(Date date) {
  return fmt::format("{:04}-{:02}-{:02}", date.year(), date.month(), date.day());
}

}  // namespace syrinx
