// A voice's settings. Each is declared once, in setting_table.cpp, for OSC, TOML, flags and the
// manual.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/limits.hpp"
#include "protocol/requests.hpp"
#include "server/dsp/decibels.hpp"
#include "server/experiment/alteration.hpp"
#include "server/gesture/generator.hpp"
#include "server/gesture/score.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

inline constexpr int no_output = 0;
inline constexpr int every_output = -1;
inline constexpr double no_mask_db = -1000;
inline constexpr double longest_direct_delay_ms = 20;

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

  bool operator==(const VoiceSettings&) const = default;

  /// Throws likewise.
  void apply(const SettingList& changes);
  /// Real-time safe.
  void apply(Assignment assignment);
  /// Real-time safe.
  [[nodiscard]] Voicing voicing() const;
  /// Real-time safe.
  [[nodiscard]] Sensing sensing() const;
  /// Real-time safe.
  [[nodiscard]] Alteration alteration() const;
  /// Real-time safe.
  [[nodiscard]] Motor motor() const;
  /// Real-time safe.
  [[nodiscard]] SongControls song_controls() const;
  [[nodiscard]] Pattern pattern() const { return static_cast<Pattern>(generator); }
  [[nodiscard]] bool is_direct() const { return path > 0; }
  /// Whether it has something to give although nothing drives it.
  [[nodiscard]] bool has_own_sound() const { return mask_db > no_mask_db; }
  /// Why a trial cannot start its generator; or null. Real-time safe.
  [[nodiscard]] const char* obstacle_to_starting() const;
  /// The sound card's input for each of `raw_channels`, counting from 1; or 0. Real-time safe.
  [[nodiscard]] std::array<int, raw_channels.size()> inputs() const;
  /// The highest of those.
  [[nodiscard]] int last_input() const { return std::ranges::max(inputs()); }

  double preset{}, model{}, integrator{}, source{}, gamma{};
  double tract{}, trachea_cm{}, reflection{}, cavity_hz{}, cavity_q{};
  double beak_cm{}, beak_area_ratio{}, highpass_hz{};
  double path{}, direct_delay_ms{}, howl_guard{};
  double gain_db{}, ceiling_db{}, output{}, pan{};
  double hold_s{}, glide_ms{}, stream_delay_ms{}, stream_delay_from{};

  double emg_input{}, hum_hz{}, emg_highpass_hz{}, emg_smoothing_ms{}, emg_pitch{}, emg_loudness{};
  double emg_left_a0{}, emg_left_a1{}, emg_left_a2{};
  double emg_left_min{}, emg_left_max{}, emg_left_lead_ms{}, emg_left_gain{};
  double emg_right_a0{}, emg_right_a1{}, emg_right_a2{};
  double emg_right_min{}, emg_right_max{}, emg_right_lead_ms{}, emg_right_gain{};
  double emg_right_threshold{}, emg_right_hysteresis{}, sides{};
  double emg_left_peak{}, emg_left_rest{}, emg_left_peak_s{}, emg_left_low_hz{}, emg_left_high_hz{};
  double emg_left_loud0{}, emg_left_loud1{}, emg_left_loud2{}, emg_left_loud3{}, emg_left_loud4{},
      emg_left_loud5{}, emg_left_loud6{}, emg_left_loud7{}, emg_left_loud8{};
  double emg_left_pitch0{}, emg_left_pitch1{}, emg_left_pitch2{}, emg_left_pitch3{},
      emg_left_pitch4{}, emg_left_pitch5{}, emg_left_pitch6{}, emg_left_pitch7{}, emg_left_pitch8{};
  double emg_right_peak{}, emg_right_rest{}, emg_right_peak_s{}, emg_right_low_hz{},
      emg_right_high_hz{};
  double emg_right_loud0{}, emg_right_loud1{}, emg_right_loud2{}, emg_right_loud3{},
      emg_right_loud4{}, emg_right_loud5{}, emg_right_loud6{}, emg_right_loud7{}, emg_right_loud8{};
  double emg_right_pitch0{}, emg_right_pitch1{}, emg_right_pitch2{}, emg_right_pitch3{},
      emg_right_pitch4{}, emg_right_pitch5{}, emg_right_pitch6{}, emg_right_pitch7{},
      emg_right_pitch8{};
  double pressure_polarity{}, pressure_threshold{}, pressure_hysteresis{};
  double pressure_map{}, pressure_full{}, pressure_alpha_soft{}, pressure_alpha_full{};
  double sound_gate_db{}, sound_min_db{}, sound_floor_s{}, sound_full_db{}, sound_timbre{};
  double input_pressure{}, input_emg_left{}, input_emg_right{}, input_sound{}, monitor_input{};

  double shift_cents{}, delay_ms{}, alpha_offset{}, beta_offset{}, mute{};
  double mask_db{}, mask_on_ms{}, mask_off_ms{}, ramp_ms{};

  double song_tempo{}, song_loop{}, song_syllable{}, song_at{}, song_morph{}, song_noise{};
  double generator{}, syllable_ms{}, repeat{}, gap_ms{};
  double p_mean{}, p_swing{}, k_mean{}, k_swing{}, phase_deg{}, slowing{}, slowing_width_deg{};
  double coupling{}, detuning{}, tempo_ratio{}, rho2{};

  /// Of a voice that is a prosthesis. It is no setting, and must outlive every copy of these.
  const Motif* motif = nullptr;
  /// Its experiment follows the gestures, or can make them heard; or it has a detector, and needs
  /// none.
  bool experiment_needs_copy = false, has_detector = false;
};

struct Setting {
  struct Choice {
    std::string_view name;
    double value;
  };
  enum class Numbers : std::uint8_t { none, whole, any };
  /// The bound of values in a rig's own units, which may be volts or a converter's counts.
  static constexpr double vast = 1e18;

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
std::span<const Setting> generator_settings();
/// Those that name the sound card's input for each of `raw_channels`, in that order.
std::span<const Setting> input_settings();

/// A value that has been checked against its setting.
struct Assignment {
  bool operator==(const Assignment&) const = default;

  double VoiceSettings::* field;
  double value;
};

/// What a preset has that the defaults do not.
std::span<const Assignment> departures_of(double preset);

/// What to apply, in this order, to turn the one into the other.
std::vector<Assignment> changes_between(const VoiceSettings& from, const VoiceSettings& to);

/// What turns one organ so far into another. Throws BadInput if they differ in more than numbers.
SettingList organ_between(const SettingList& one, const SettingList& other, double share);

/// Throws BadInput for an unknown key or a value out of range.
Assignment check_setting(std::string_view key, const SettingValue& value);

/// The key and the value, as a user would write them.
request::Set describe(Assignment assignment);

/// Throws BadInput if the settings name an output or an input that is not open.
void check_routing(const VoiceSettings& voice, std::size_t channels, std::size_t inputs);

std::string to_string(const SettingValue& value);

}  // namespace syrinx
