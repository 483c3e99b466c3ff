// What a command found, for a person and for a program.
#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <vector>

#include "analysis/measure/comparison.hpp"
#include "clients/cli/timing.hpp"
#include "server/dsp/quad.hpp"
#include "server/engine/settings_json.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

using Json = nlohmann::ordered_json;

struct Report {
  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    text += fmt::format(format, std::forward<Args>(args)...) + '\n';
  }

  void add_warnings(const std::vector<std::string>& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
  }
  /// Its length and level, and the file that holds it, if any.
  void describe_sound(std::int64_t frames, float peak, int rate, const std::string& file);
  /// If that sound is silent, or its input would sing more with other signs, says so and why.
  void describe_silence(const Layout& layout, const SignCheck& signs);
  void describe_picture(const std::string& file);
  void describe_advice(std::string_view advice);
  void describe_clamps(std::uint64_t clamps);
  void describe_comparison(const Comparison& comparison);

  Json json = Json::object();
  std::string text{};
  std::vector<std::string> warnings{};
  std::string failure{};  ///< Why the command failed, although it has something to report.
};

/// With all voices, which may need several datagrams.
Json whole_status(Client& client);

/// Each in one line.
std::string describe_organ(const VoiceSettings& voice);
std::string describe_distances(const Comparison& comparison);

/// The quantiles are null if nothing was measured.
Json describe(const Delays& delays, std::string_view measures, std::string_view leaves_out);
Json describe_onsets(const Delays& delays);

}  // namespace syrinx
