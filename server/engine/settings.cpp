#include "server/engine/settings.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// The shortest decimal that means the same float. So 1.9 from a file, and the float nearest to it
/// from a message, are one value and give the same sound.
double as_on_the_wire(double value) {
  return parse_number(fmt::format("{}", static_cast<float>(value))).value_or(NAN);
}

const Setting& find_setting(std::string_view key) {
  const std::span all = all_settings();
  const auto found = std::ranges::find(all, key, &Setting::name);
  if (found != all.end()) return *found;
  std::vector<std::string_view> names(all.size());
  std::ranges::transform(all, names.begin(), &Setting::name);
  throw BadInput("unknown setting '{}'; {}", printable(key), suggestion(key, names));
}

}  // namespace

VoiceSettings::VoiceSettings() {
  for (const Setting& setting : all_settings()) this->*setting.field = setting.fallback;
}

VoiceSettings::VoiceSettings(const SettingList& changes) : VoiceSettings() { apply(changes); }

void VoiceSettings::apply(const SettingList& changes) {
  for (const auto& [key, value] : presets_first(changes)) apply(check_setting(key, value));
}

void VoiceSettings::apply(Assignment assignment) {
  this->*assignment.field = assignment.value;
  if (assignment.field != &VoiceSettings::preset) return;
  for (const Setting& setting : organ_settings()) this->*setting.field = setting.fallback;
  for (const auto [field, value] : departures_of(preset)) this->*field = value;
}

Voicing VoiceSettings::voicing() const {
  return {.model = static_cast<Model>(model),
          .method = static_cast<Method>(integrator),
          .source = static_cast<Source>(source),
          .tract = static_cast<TractKind>(tract),
          .gamma = gamma,
          .trachea_cm = trachea_cm,
          .reflection = reflection,
          .cavity_hz = cavity_hz,
          .cavity_q = cavity_q,
          .beak_cm = beak_cm,
          .beak_area_ratio = beak_area_ratio,
          .highpass_hz = highpass_hz,
          .gain = from_decibels(gain_db),
          .ceiling = from_decibels(ceiling_db)};
}

Sensing VoiceSettings::sensing() const {
  return {
      .voicing = voicing(),
      .emg_is_envelope = emg_input > 0,
      .hum_hz = hum_hz,
      .emg_highpass_hz = emg_highpass_hz,
      .smoothing_s = emg_smoothing_ms / 1000,
      .muscles = {{{emg_left_a0, emg_left_a1, emg_left_a2, emg_left_min, emg_left_max,
                    emg_left_lead_ms / 1000, emg_left_gain},
                   {emg_right_a0, emg_right_a1, emg_right_a2, emg_right_min, emg_right_max,
                    emg_right_lead_ms / 1000, emg_right_gain}}},
      .levels = {{{emg_left_peak, emg_left_rest, emg_left_peak_s},
                  {emg_right_peak, emg_right_rest, emg_right_peak_s}}},
      .histories =
          {{{{emg_left_loud0, emg_left_loud1, emg_left_loud2, emg_left_loud3, emg_left_loud4,
              emg_left_loud5, emg_left_loud6, emg_left_loud7, emg_left_loud8},
             {emg_left_pitch0, emg_left_pitch1, emg_left_pitch2, emg_left_pitch3, emg_left_pitch4,
              emg_left_pitch5, emg_left_pitch6, emg_left_pitch7, emg_left_pitch8},
             emg_left_low_hz,
             emg_left_high_hz},
            {{emg_right_loud0, emg_right_loud1, emg_right_loud2, emg_right_loud3, emg_right_loud4,
              emg_right_loud5, emg_right_loud6, emg_right_loud7, emg_right_loud8},
             {emg_right_pitch0, emg_right_pitch1, emg_right_pitch2, emg_right_pitch3,
              emg_right_pitch4, emg_right_pitch5, emg_right_pitch6, emg_right_pitch7,
              emg_right_pitch8},
             emg_right_low_hz,
             emg_right_high_hz}}},
      .right_threshold = emg_right_threshold,
      .right_hysteresis = emg_right_hysteresis,
      .both_sides = sides == 1,
      .side_from_history = sides == 2,
      .pitch_from_history = emg_pitch > 0,
      .follows_loudness = emg_loudness > 0,
      .pressure_sign = pressure_polarity,
      .pressure_threshold = pressure_threshold,
      .pressure_hysteresis = pressure_hysteresis,
      .pressure_is_continuous = pressure_map > 0,
      .pressure_full = pressure_full,
      .threshold_alpha = pressure_alpha_soft,
      .full_alpha = pressure_alpha_full,
      .gate_ratio = from_decibels(sound_gate_db),
      .gate_least = from_decibels(sound_min_db),
      .floor_memory_s = sound_floor_s,
      .full_sound = from_decibels(sound_full_db),
      .motif = motif,
      .copies_sound = experiment_needs_copy ||
                      (!is_direct() && (!has_detector || direct_gain(alteration()) != 0)),
      // A copy that nobody hears needs no timbre, and a trigger then gets the steadier pitch.
      .follows_timbre =
          sound_timbre > 0 && (alteration().mute_left == 0 || alteration().mute_right == 0)};
}

Motor VoiceSettings::motor() const {
  return {syllable_ms, repeat,   gap_ms,      p_mean,  p_swing,
          k_mean,      k_swing,  phase_deg,   slowing, slowing_width_deg,
          coupling,    detuning, tempo_ratio, rho2};
}

SongControls VoiceSettings::song_controls() const {
  return {song_tempo, song_loop > 0, static_cast<std::size_t>(song_syllable),
          song_at,    song_morph,    song_noise};
}

Alteration VoiceSettings::alteration() const {
  return {.shift_cents = shift_cents,
          .delay_ms = delay_ms,
          .gain_db = gain_db,
          .alpha_offset = alpha_offset,
          .beta_offset = beta_offset,
          .mute_left = std::fmod(mute, 2),
          .mute_right = std::floor(mute / 2),
          .trachea_cm = trachea_cm,
          .mask_rms = mask_db > no_mask_db ? from_decibels(mask_db) : 0,
          .direct = path};
}

std::array<int, raw_channels.size()> VoiceSettings::inputs() const {
  std::array<int, raw_channels.size()> inputs{};
  std::ranges::transform(input_settings(), inputs.begin(), [this](const Setting& setting) {
    return static_cast<int>(this->*setting.field);
  });
  return inputs;
}

const char* VoiceSettings::obstacle_to_starting() const {
  if (pattern() == Pattern::none) return "it has no `generator` set";
  return last_input() > 0 ? "the sound card's inputs drive it" : nullptr;
}

SettingValue Setting::show(const VoiceSettings& values) const {
  const auto named = std::ranges::find(choices, values.*field, &Choice::value);
  if (named != choices.end()) return std::string(named->name);
  return values.*field;
}

std::string Setting::range() const {
  std::vector<std::string> forms;
  if (most == vast) {
    forms.emplace_back(least == 0 ? "0 or more" : "any number");
  } else if (numbers != Numbers::none) {
    forms.emplace_back(trimmed(fmt::format("{} to {} {}", least, most, unit)));
  }
  for (const Choice& named : choices) forms.emplace_back(named.name);
  return fmt::format("{}", fmt::join(forms, " or "));
}

SettingList presets_first(const SettingList& changes) {
  const auto is_preset = [](const request::Set& set) { return set.key == "preset"; };
  SettingList ordered;
  std::ranges::copy_if(changes, std::back_inserter(ordered), is_preset);
  std::ranges::remove_copy_if(changes, std::back_inserter(ordered), is_preset);
  return ordered;
}

std::vector<Assignment> changes_between(const VoiceSettings& from, const VoiceSettings& to) {
  std::vector<Assignment> changes;
  if (from == to) return changes;
  VoiceSettings between = from;
  for (const Setting& setting : all_settings()) {  // The preset is the first.
    if (between.*setting.field != to.*setting.field)
      between.apply(changes.emplace_back(Assignment{setting.field, to.*setting.field}));
  }
  return changes;
}

SettingList organ_between(const SettingList& one, const SettingList& other, double share) {
  const VoiceSettings from(one);
  const VoiceSettings to(other);
  SettingList changes;
  for (const Setting& setting : organ_settings()) {
    if (from.*setting.field == to.*setting.field) continue;
    if (setting.numbers == Setting::Numbers::none)
      throw BadInput("expected two songs with the same {}, got {} and {}", setting.name,
                     to_string(setting.show(from)), to_string(setting.show(to)));
    changes.push_back(
        {std::string(setting.name), std::lerp(from.*setting.field, to.*setting.field, share)});
  }
  return changes;
}

Assignment check_setting(std::string_view key, const SettingValue& value) {
  const Setting& setting = find_setting(key);
  const auto* text = std::get_if<std::string>(&value);
  if (text != nullptr) {
    const auto named = std::ranges::find(setting.choices, *text, &Setting::Choice::name);
    if (named != setting.choices.end()) return {setting.field, named->value};
  }
  const std::optional<double> given =
      text != nullptr ? parse_number(*text) : std::get<double>(value);
  const double number = as_on_the_wire(given.value_or(NAN));
  const bool in_range = number >= setting.least && number <= setting.most;
  const bool right_kind =
      setting.numbers == Setting::Numbers::any ||
      (setting.numbers == Setting::Numbers::whole && number == std::floor(number));
  if (!in_range || !right_kind) {
    throw BadInput("{}: expected {}, got '{}'", key, setting.range(), printable(to_string(value)));
  }
  return {setting.field, number};
}

request::Set describe(Assignment assignment) {
  const Setting& setting = *std::ranges::find(all_settings(), assignment.field, &Setting::field);
  VoiceSettings values;
  values.*setting.field = assignment.value;
  return {std::string(setting.name), setting.show(values)};
}

void check_routing(const VoiceSettings& voice, std::size_t channels, std::size_t inputs) {
  if (voice.output > static_cast<double>(channels)) {
    throw BadInput("output: expected a channel from 1 to {}, got {}; --channels opens more",
                   channels, voice.output);
  }
  const int input = std::max(voice.last_input(), static_cast<int>(voice.monitor_input));
  if (std::cmp_greater(input, inputs)) {
    throw BadInput("input {}: expected one of the {} that are open; --inputs opens more", input,
                   inputs);
  }
}

std::string to_string(const SettingValue& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

}  // namespace syrinx
