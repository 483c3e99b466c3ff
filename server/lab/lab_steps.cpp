#include "server/lab/lab_steps.hpp"

#include <cmath>

#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

std::string whole_choice(const StepRequest& request, const std::string& key, double most) {
  const auto found = request.choices.find(key);
  const double value = found == request.choices.end() ? 0 : parse_number(found->second).value_or(0);
  if (value < 1 || value > most || value != std::floor(value))
    throw BadInput("{}: expected a whole number from 1 to {}", key, most);
  return fmt::format("{:.0f}", value);
}

/// A detector is never replaced, since a running experiment may name it.
std::string next_detector(const std::string& bird, const LabFolder& lab) {
  make_folder(lab.path_of("detectors/" + bird));
  std::size_t number = lab.names_in("detectors/" + bird, ".detector").size();
  for (;;) {
    std::string name = fmt::format("detectors/{}/{:03}.detector", bird, ++number);
    if (!exists(lab.path_of(name))) return name;
  }
}

}  // namespace

std::vector<std::string> words_of(const StepRequest& request, const LabFolder& lab) {
  const std::string& bird = request.bird;
  const std::string& step = request.step;
  const std::string songs = "songs/" + bird;
  make_folder(lab.path_of(songs));
  if (step == "identify")
    return {step, "--output", whole_choice(request, "output", max_card_channels), "--server",
            fmt::format("127.0.0.1:{}", request.osc_port)};
  if (step == "export")
    return {step,
            "records",
            "-o",
            "songs",
            "--bird=" + bird,
            "--most",
            whole_choice(request, "most", 1000),
            "--last-days",
            whole_choice(request, "days", 10000)};
  if (step == "list") return {step, songs};
  if (step == "label") return {step, songs, "-o", songs, "--only-new"};
  if (step == "learn") return {step, songs, "-o", next_detector(bird, lab)};
  if (step == "rehearse")
    return {step,       songs,
            "--config", "designs/" + bird + ".toml",
            "--phase",  whole_choice(request, "phase", 1000)};
  if (step != "report") throw BadInput("unknown step '{}'", printable(step));
  make_folder(lab.path_of("reports/" + bird));
  return {step, "records", "-o", "reports/" + bird, "--bird=" + bird};
}

}  // namespace syrinx
