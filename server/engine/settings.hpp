// A voice's settings. Each is declared once, in settings.cpp, for OSC, TOML, flags and the manual.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/requests.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

inline constexpr int no_output = 0;
inline constexpr int every_output = -1;
inline constexpr int max_output_channels = 256;

struct Assignment;

/// Settings as a user wrote them. A later value overrides an earlier one.
using SettingList = std::vector<request::Set>;

/// The order in which to apply them, so that a preset undoes none of the others.
SettingList presets_first(const SettingList& changes);

/// All numbers, named choices too, so that any change is one store on the integrator thread.
struct VoiceSettings {
  /// The defaults.
  VoiceSettings();
  /// The defaults with these changes. Throws BadInput as check_setting does.
  explicit VoiceSettings(const SettingList& changes);

  /// Real-time safe.
  void apply(Assignment assignment);
  /// Real-time safe.
  [[nodiscard]] Voicing voicing() const;

  double preset{}, integrator{}, source{}, gamma{};
  double tract{}, trachea_cm{}, reflection{}, cavity_hz{}, cavity_q{}, highpass_hz{};
  double gain_db{}, ceiling_db{}, output{};
  double hold_s{}, glide_ms{}, stream_delay_ms{};
};

struct Setting {
  struct Choice {
    std::string_view name;
    double value;
  };
  enum class Numbers : std::uint8_t { none, whole, any };

  /// The value as a user would write it.
  [[nodiscard]] SettingValue show(const VoiceSettings& values) const;
  /// What it takes, in words.
  [[nodiscard]] std::string range() const;

  std::string_view name;
  double VoiceSettings::* field;
  double fallback;
  std::string_view help;
  Numbers numbers = Numbers::none;
  double least = 0;
  double most = 0;
  std::string_view unit{};
  std::span<const Choice> choices{};
};

std::span<const Setting> all_settings();
/// Those that a preset sets. It leaves levels, routing and timing alone.
std::span<const Setting> organ_settings();

/// A value that has been checked against its setting.
struct Assignment {
  double VoiceSettings::* field;
  double value;
};

/// Throws BadInput for an unknown key or a value out of range.
Assignment check_setting(std::string_view key, const SettingValue& value);

/// Throws BadInput if that value of `output` is a channel that is not open.
void check_output(double output, std::size_t open_channels);

std::string to_string(const SettingValue& value);

double from_decibels(double decibels);

}  // namespace syrinx
