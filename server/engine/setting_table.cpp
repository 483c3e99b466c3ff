// Every setting and every preset, each declared once.
#include <array>

#include "server/dsp/tract.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {
namespace {

using S = VoiceSettings;
using Choice = Setting::Choice;
using Numbers = Setting::Numbers;

template <class Enum>
constexpr double code(Enum value) {
  return static_cast<int>(value);
}

enum class Preset : std::uint8_t { zebra_finch, sitt2010, gardner2001, laje2002 };

constexpr std::array presets{
    Choice{"zebra-finch", code(Preset::zebra_finch)}, Choice{"sitt2010", code(Preset::sitt2010)},
    Choice{"gardner2001", code(Preset::gardner2001)}, Choice{"laje2002", code(Preset::laje2002)}};
constexpr auto models = [] {
  std::array<Choice, model_facts.size()> choices{};
  for (std::size_t i = 0; i < choices.size(); ++i)
    choices[i] = {model_facts[i].name, static_cast<double>(i)};
  return choices;
}();
constexpr std::array patterns{
    Choice{"none", code(Pattern::none)}, Choice{"ellipse", code(Pattern::ellipse)},
    Choice{"pendulums", code(Pattern::pendulums)}, Choice{"cpg", code(Pattern::cpg)}};
constexpr std::array methods{Choice{"rk4", code(Method::rk4)},
                             Choice{"euler18", code(Method::euler18)}};
constexpr std::array sources{Choice{"velocity", code(Source::velocity)},
                             Choice{"displacement", code(Source::displacement)}};
constexpr std::array tracts{
    Choice{"full", code(TractKind::full)}, Choice{"trachea", code(TractKind::trachea)},
    Choice{"tubes", code(TractKind::tubes)}, Choice{"none", code(TractKind::none)}};
constexpr std::array outputs{Choice{"none", no_output}, Choice{"all", every_output}};

constexpr std::array paths{Choice{"model", 0}, Choice{"direct", 1}};
/// The model's is the mean lag of its copy's envelope behind recorded songs.
constexpr std::array direct_delays{Choice{"least", 0}, Choice{"model", 1.6}};
constexpr std::array guards{Choice{"on", 1}, Choice{"off", 0}};

constexpr std::array delay_sources{Choice{"setting", 0}, Choice{"arrivals", 1}};
constexpr std::array emg_inputs{Choice{"raw", 0}, Choice{"envelope", 1}};
constexpr std::array emg_pitches{Choice{"polynomial", 0}, Choice{"history", 1}};
constexpr std::array emg_loudnesses{Choice{"model", 0}, Choice{"bird", 1}};
constexpr std::array side_rules{Choice{"one", 0}, Choice{"both", 1}, Choice{"history", 2}};
constexpr std::array polarities{Choice{"normal", 1}, Choice{"inverted", -1}};
constexpr std::array pressure_maps{Choice{"gate", 0}, Choice{"continuous", 1}};
constexpr std::array mutes{Choice{"none", 0}, Choice{"left", 1}, Choice{"right", 2},
                           Choice{"both", 3}};
constexpr std::array timbres{Choice{"follow", 1}, Choice{"fixed", 0}};
constexpr std::array loops{Choice{"off", 0}, Choice{"on", 1}};
constexpr std::array every_syllable{Choice{"all", 0}};
constexpr std::array no_mask{Choice{"none", no_mask_db}};
constexpr std::array none{Choice{"none", 0}};

constexpr double vast = Setting::vast;

constexpr Setting choice(std::string_view name, double S::* field, std::span<const Choice> choices,
                         std::string_view help) {
  return {name, field, choices.front().value, help, Numbers::none, 0, 0, "", choices};
}

constexpr Setting number(std::string_view name, double S::* field, double fallback, double least,
                         double most, std::string_view unit, std::string_view help) {
  return {name, field, fallback, help, Numbers::any, least, most, unit};
}

constexpr Setting any_number(std::string_view name, double S::* field, double fallback,
                             std::string_view help) {
  return number(name, field, fallback, -vast, vast, "", help);
}

constexpr Setting card_input(std::string_view name, double S::* field, std::string_view help) {
  return {name, field, 0, help, Numbers::whole, 1, max_card_channels, "", none};
}

constexpr std::array settings{
    choice("preset", &S::preset, presets, "Sets every key from `model` to `highpass_hz`."),
    choice("model", &S::model, models, "The equations of the two sources."),
    choice("integrator", &S::integrator, methods,
           "Runge–Kutta; or, for the normal form, the 18 Euler steps of Sitt et al. 2010."),
    choice("source", &S::source, sources,
           "What is heard of the labia. Displacement thumps at an onset."),
    number("gamma", &S::gamma, usual_gamma, 5000, 50000, "1/s",
           "The time scale. At one gesture, pitch is proportional to it."),
    choice("tract", &S::tract, tracts,
           "Trachea, cavity and beak; the trachea alone; trachea and beak as two tubes; or the "
           "bare source."),
    number("trachea_cm", &S::trachea_cm, 1.9, shortest_trachea_cm, longest_trachea_cm, "cm",
           "The trachea's length."),
    number("reflection", &S::reflection, 0.9, 0, 0.98, "",
           "How much of the wave the tract's open end returns, inverted."),
    number("cavity_hz", &S::cavity_hz, 3743, lowest_cavity_hz, highest_cavity_hz, "Hz",
           "The resonance of the oro-esophageal cavity."),
    number("cavity_q", &S::cavity_q, 3.19, lowest_cavity_q, highest_cavity_q, "",
           "The sharpness of that resonance."),
    number("beak_cm", &S::beak_cm, 1, shortest_trachea_cm, longest_trachea_cm, "cm",
           "The length of the second of two tubes."),
    number("beak_area_ratio", &S::beak_area_ratio, 2.667, 0.1, 10, "",
           "Its cross-section over the trachea's."),
    number("highpass_hz", &S::highpass_hz, 250, 10, 2000, "Hz",
           "The corner of the second-order filter that removes DC."),
    choice("path", &S::path, paths,
           "Whether the voice is the model's song, or its `sound` channel itself."),
    Setting{"direct_delay_ms", &S::direct_delay_ms, 0,
            "The direct path's own delay, if it is to be longer than it need be: as long as the "
            "model's copy takes, or as given.",
            Numbers::any, 0, longest_direct_delay_ms, "ms", direct_delays},
    choice("howl_guard", &S::howl_guard, guards,
           "Whether the direct path is turned down when it feeds back into its microphone."),
    number("gain_db", &S::gain_db, 0, -120, 60, "dB", "The voice's level, ahead of its limiter."),
    number("ceiling_db", &S::ceiling_db, -3, -120, 0, "dBFS",
           "No sample of the voice exceeds this."),
    Setting{"output", &S::output, 1, "The sound card's channel that plays the voice.",
            Numbers::whole, 1, max_card_channels, "", outputs},
    number("pan", &S::pan, 0, 0, max_card_channels, "outputs",
           "How far the voice lies on from its `output`, at constant power: 0.5 is halfway to the "
           "next. The first follows the last. A daemon with an experiment refuses it."),
    number("hold_s", &S::hold_s, 10, 0, 86400, "s",
           "A held gesture fades after this long without another; 0 holds for ever."),
    number("glide_ms", &S::glide_ms, 2, 0, 1000, "ms",
           "The time that a held gesture takes to reach a new value."),
    number(
        "stream_delay_ms", &S::stream_delay_ms, 10, 0, 2000, "ms",
        "How late a streamed block may arrive and still play. The delay is this plus one period."),
    choice("stream_delay_from", &S::stream_delay_from, delay_sources,
           "With arrivals, each take keeps the delay that is recommended as it begins, if any is."),

    choice("emg_input", &S::emg_input, emg_inputs,
           "An envelope is taken as the activity v, with no filtering at all."),
    Setting{"hum_hz", &S::hum_hz, 50,
            "The mains, whose first 8 harmonics are taken out of raw EMG.", Numbers::any, 45, 65,
            "Hz", none},
    Setting{"emg_highpass_hz", &S::emg_highpass_hz, 0,
            "Takes movement and heartbeat out of raw EMG. `calibrate` sets it.", Numbers::any, 10,
            2000, "Hz", none},
    number("emg_smoothing_ms", &S::emg_smoothing_ms, 10, 0, 200, "ms",
           "The time constant that turns rectified EMG into the activity v."),
    choice("emg_pitch", &S::emg_pitch, emg_pitches,
           "Whether pitch comes from v, or from the muscle's last 96 ms."),
    choice("emg_loudness", &S::emg_loudness, emg_loudnesses,
           "Whether loudness is the model's own, or follows the microphone or else the muscles."),
    any_number("emg_left_a0", &S::emg_left_a0, -0.02,
               "With `emg_left_a1` and `emg_left_a2`: β = a0 + a1·v + a2·v²."),
    any_number("emg_left_a1", &S::emg_left_a1, 0, "See `emg_left_a0`."),
    any_number("emg_left_a2", &S::emg_left_a2, 0, "See `emg_left_a0`."),
    any_number("emg_left_min", &S::emg_left_min, -vast, "A lower v counts as this."),
    any_number("emg_left_max", &S::emg_left_max, vast, "A higher v counts as this."),
    number("emg_left_lead_ms", &S::emg_left_lead_ms, 0, 0, 1000 * longest_lead_s, "ms",
           "How far v runs ahead of the sound. It is delayed by this."),
    number("emg_left_gain", &S::emg_left_gain, 1, 0, 1000, "", "A factor on that source's sound."),
    any_number("emg_right_a0", &S::emg_right_a0, -0.5, "As for the left, for the high source."),
    any_number("emg_right_a1", &S::emg_right_a1, 0, "Likewise."),
    any_number("emg_right_a2", &S::emg_right_a2, 0, "Likewise."),
    any_number("emg_right_min", &S::emg_right_min, -vast, "Likewise."),
    any_number("emg_right_max", &S::emg_right_max, vast, "Likewise."),
    number("emg_right_lead_ms", &S::emg_right_lead_ms, 0, 0, 1000 * longest_lead_s, "ms",
           "Likewise."),
    number("emg_right_gain", &S::emg_right_gain, 1, 0, 1000, "", "Likewise."),
    any_number("emg_right_threshold", &S::emg_right_threshold, 0,
               "With both muscles, the high source starts at this v."),
    number("emg_right_hysteresis", &S::emg_right_hysteresis, 0, 0, vast, "",
           "It stops this far under the threshold."),
    choice("sides", &S::sides, side_rules,
           "Whether the low source stops while the high one sings. With history, the side that is "
           "foretold to be louder sings."),
    number("emg_left_peak", &S::emg_left_peak, 0, 0, vast, "",
           "The peak of v in song. Unless it is 0, EMG is rescaled to keep to it."),
    number("emg_left_rest", &S::emg_left_rest, 0, 0, vast, "", "The resting v."),
    number("emg_left_peak_s", &S::emg_left_peak_s, 1, 0.1, 60, "s",
           "So much activity holds one such peak."),
    any_number("emg_left_loud0", &S::emg_left_loud0, 0,
               "Loudness is this, plus eight windows of the past, weighted by `emg_left_loud1` "
               "to `emg_left_loud8`."),
    any_number("emg_left_loud1", &S::emg_left_loud1, 0, "Weight."),
    any_number("emg_left_loud2", &S::emg_left_loud2, 0, "Weight."),
    any_number("emg_left_loud3", &S::emg_left_loud3, 0, "Weight."),
    any_number("emg_left_loud4", &S::emg_left_loud4, 0, "Weight."),
    any_number("emg_left_loud5", &S::emg_left_loud5, 0, "Weight."),
    any_number("emg_left_loud6", &S::emg_left_loud6, 0, "Weight."),
    any_number("emg_left_loud7", &S::emg_left_loud7, 0, "Weight."),
    any_number("emg_left_loud8", &S::emg_left_loud8, 0, "Weight."),
    any_number("emg_left_pitch0", &S::emg_left_pitch0, 0,
               "The same, for the square root of the pitch, up to `emg_left_pitch8`."),
    any_number("emg_left_pitch1", &S::emg_left_pitch1, 0, "Weight."),
    any_number("emg_left_pitch2", &S::emg_left_pitch2, 0, "Weight."),
    any_number("emg_left_pitch3", &S::emg_left_pitch3, 0, "Weight."),
    any_number("emg_left_pitch4", &S::emg_left_pitch4, 0, "Weight."),
    any_number("emg_left_pitch5", &S::emg_left_pitch5, 0, "Weight."),
    any_number("emg_left_pitch6", &S::emg_left_pitch6, 0, "Weight."),
    any_number("emg_left_pitch7", &S::emg_left_pitch7, 0, "Weight."),
    any_number("emg_left_pitch8", &S::emg_left_pitch8, 0, "Weight."),
    number("emg_left_low_hz", &S::emg_left_low_hz, 100, 100, 20000, "Hz", "The lowest such pitch."),
    number("emg_left_high_hz", &S::emg_left_high_hz, 20000, 100, 20000, "Hz", "The highest."),
    number("emg_right_peak", &S::emg_right_peak, 0, 0, vast, "", "As for the left."),
    number("emg_right_rest", &S::emg_right_rest, 0, 0, vast, "", "Likewise."),
    number("emg_right_peak_s", &S::emg_right_peak_s, 1, 0.1, 60, "s", "Likewise."),
    any_number("emg_right_loud0", &S::emg_right_loud0, 0, "Likewise."),
    any_number("emg_right_loud1", &S::emg_right_loud1, 0, "Weight."),
    any_number("emg_right_loud2", &S::emg_right_loud2, 0, "Weight."),
    any_number("emg_right_loud3", &S::emg_right_loud3, 0, "Weight."),
    any_number("emg_right_loud4", &S::emg_right_loud4, 0, "Weight."),
    any_number("emg_right_loud5", &S::emg_right_loud5, 0, "Weight."),
    any_number("emg_right_loud6", &S::emg_right_loud6, 0, "Weight."),
    any_number("emg_right_loud7", &S::emg_right_loud7, 0, "Weight."),
    any_number("emg_right_loud8", &S::emg_right_loud8, 0, "Weight."),
    any_number("emg_right_pitch0", &S::emg_right_pitch0, 0, "Likewise."),
    any_number("emg_right_pitch1", &S::emg_right_pitch1, 0, "Weight."),
    any_number("emg_right_pitch2", &S::emg_right_pitch2, 0, "Weight."),
    any_number("emg_right_pitch3", &S::emg_right_pitch3, 0, "Weight."),
    any_number("emg_right_pitch4", &S::emg_right_pitch4, 0, "Weight."),
    any_number("emg_right_pitch5", &S::emg_right_pitch5, 0, "Weight."),
    any_number("emg_right_pitch6", &S::emg_right_pitch6, 0, "Weight."),
    any_number("emg_right_pitch7", &S::emg_right_pitch7, 0, "Weight."),
    any_number("emg_right_pitch8", &S::emg_right_pitch8, 0, "Weight."),
    number("emg_right_low_hz", &S::emg_right_low_hz, 100, 100, 20000, "Hz", "Likewise."),
    number("emg_right_high_hz", &S::emg_right_high_hz, 20000, 100, 20000, "Hz", "Likewise."),
    choice("pressure_polarity", &S::pressure_polarity, polarities,
           "Inverted pressure is negated before any key below applies."),
    any_number("pressure_threshold", &S::pressure_threshold, 0.1,
               "The gate opens over this pressure."),
    number("pressure_hysteresis", &S::pressure_hysteresis, 0.01, 0, vast, "",
           "It closes this far under the threshold."),
    choice("pressure_map", &S::pressure_map, pressure_maps,
           "Whether α and gain are fixed while the gate is open, or follow the pressure."),
    any_number("pressure_full", &S::pressure_full, 1,
               "The continuous gain rises from 0 where the gate closes to 1 here."),
    number("pressure_alpha_soft", &S::pressure_alpha_soft, -0.13, -0.4, -0.1, "",
           "The continuous α where the gate closes."),
    number("pressure_alpha_full", &S::pressure_alpha_full, -0.18, -0.4, -0.1, "",
           "The continuous α from `pressure_full` up."),
    number(
        "sound_gate_db", &S::sound_gate_db, 6, 0, 60, "dB",
        "The sound gate opens this far over the noise floor's peaks, and closes at half of that."),
    number("sound_min_db", &S::sound_min_db, -66, -120, 120, "dBFS",
           "No quieter sound opens it, however low the floor."),
    number("sound_floor_s", &S::sound_floor_s, 4, 0.1, 3600, "s",
           "The floor is the least level over this long. A sound that lasts longer is shut out."),
    number("sound_full_db", &S::sound_full_db, -20, -160, 160, "dBFS",
           "The song's full level, for `emg_loudness`."),
    choice("sound_timbre", &S::sound_timbre, timbres,
           "Whether a microphone's copy keeps the voice's tract, or moves its bands and its breath "
           "after the bird's."),
    card_input("input_pressure", &S::input_pressure,
               "The sound card's input that carries pressure."),
    card_input("input_emg_left", &S::input_emg_left, "Likewise for the left EMG."),
    card_input("input_emg_right", &S::input_emg_right, "Likewise for the right EMG."),
    card_input("input_sound", &S::input_sound, "Likewise for the microphone."),
    card_input("monitor_input", &S::monitor_input,
               "Subscribers get this input of the card, in place of the voice. It is not played."),

    number("shift_cents", &S::shift_cents, 0, -widest_shift_cents, widest_shift_cents, "cents",
           "Moves the pitch. The level stays, and on the model's path so do the formants."),
    number("delay_ms", &S::delay_ms, 0, 0, longest_delay_ms, "ms",
           "Delays the sound, to the nearest sample."),
    number("alpha_offset", &S::alpha_offset, 0, -1, 1, "", "Is added to both sources' α."),
    number("beta_offset", &S::beta_offset, 0, -12, 12, "", "Is added to both sources' β."),
    choice("mute", &S::mute, mutes, "Silences a side. The left is the first source."),
    Setting{"mask_db", &S::mask_db, no_mask_db,
            "The RMS of white masking noise, which plays whether or not the voice sings.",
            Numbers::any, -120, 0, "dBFS", no_mask},
    number("mask_on_ms", &S::mask_on_ms, 50, 1, 60000, "ms",
           "The length of each burst of that noise."),
    number("mask_off_ms", &S::mask_off_ms, 0, 0, 60000, "ms",
           "The pause between bursts; 0 makes the noise continuous."),
    number("ramp_ms", &S::ramp_ms, 5, 0, 100, "ms",
           "The time in which `gain_db`, `trachea_cm` and the alterations above reach a "
           "new value."),

    number("song_tempo", &S::song_tempo, 1, 0, 8, "",
           "A factor on a song's speed. At 0 it stands still."),
    choice("song_loop", &S::song_loop, loops, "Whether it starts again at its end."),
    Setting{"song_syllable", &S::song_syllable, 0,
            "The syllable that is sung, with the pause after it.", Numbers::whole, 1, 100000, "",
            every_syllable},
    number("song_at", &S::song_at, 0, 0, 1, "",
           "Where it starts, as a share of its length. A change takes it there."),
    number("song_morph", &S::song_morph, 0, 0, 1, "",
           "How far a pair of songs is from the first to the second."),
    number("song_noise", &S::song_noise, 1, 0, 100, "", "A factor on its `noise` and `breath`."),

    choice("generator", &S::generator, patterns, "What `sing` and `trigger` start."),
    number("syllable_ms", &S::syllable_ms, 240, 10, 10000, "ms",
           "One cycle of the generator, before any slowing."),
    Setting{"repeat", &S::repeat, 1, "The syllables that it sings.", Numbers::whole, 1, 10000},
    number("gap_ms", &S::gap_ms, 0, 0, 60000, "ms", "The silence after each."),
    number("p_mean", &S::p_mean, 4000, -30000, 30000, "dyn/cm²",
           "The pressure at the centre of an ellipse, or where a pendulum hangs."),
    number("p_swing", &S::p_swing, 8000, 0, 30000, "dyn/cm²", "How far it goes to each side."),
    number("k_mean", &S::k_mean, 5e5, 1e4, 3e7, "dyn/cm³", "Likewise for the stiffness."),
    number("k_swing", &S::k_swing, 2.5e5, 0, 3e7, "dyn/cm³", "Likewise."),
    number("phase_deg", &S::phase_deg, 90, -360, 360, "°",
           "How far stiffness lags pressure: 90 sweeps up, -90 down, and 0 is an arch."),
    number("slowing", &S::slowing, 0, 0, 0.95, "",
           "The share of its speed that an ellipse loses at the greatest pressure."),
    number("slowing_width_deg", &S::slowing_width_deg, 30, 5, 180, "°",
           "The standard deviation of that dip."),
    number("coupling", &S::coupling, 0.01, 0, 0.5, "",
           "The spring between the pendulums, as a share of gravity's."),
    number("detuning", &S::detuning, 0.04, -0.5, 1, "", "How much faster the stiffness swings."),
    number("tempo_ratio", &S::tempo_ratio, 1, 0.25, 4, "",
           "The pendulums' last tempo over their first."),
    number("rho2", &S::rho2, -11, -20, 0, "",
           "The input to the pattern generator's inhibitory cells."),
};

constexpr std::span<const Setting> organ = std::span(settings).subspan(1, 12);
static_assert(organ.front().name == "model" && organ.back().name == "highpass_hz");
constexpr std::span<const Setting> motor_keys = std::span(settings).last(15);
static_assert(motor_keys.front().name == "generator");

constexpr std::span<const Setting> card_inputs{
    std::ranges::find(settings, "input_pressure", &Setting::name), raw_channels.size()};
static_assert(std::ranges::equal(card_inputs, raw_channels,
                                 [](const Setting& setting, Channel channel) {
                                   return setting.name.starts_with("input_") &&
                                          setting.name.substr(6) == name_of(channel);
                                 }));

constexpr std::array sitt2010{Assignment{&S::integrator, code(Method::euler18)},
                              Assignment{&S::source, code(Source::displacement)},
                              Assignment{&S::tract, code(TractKind::trachea)},
                              Assignment{&S::highpass_hz, 20}};
constexpr std::array gardner2001{Assignment{&S::model, code(Model::flapping)},
                                 Assignment{&S::tract, code(TractKind::tubes)},
                                 Assignment{&S::trachea_cm, 3}, Assignment{&S::reflection, 0.8}};
constexpr std::array laje2002{Assignment{&S::model, code(Model::tonal)},
                              Assignment{&S::tract, code(TractKind::none)}};
/// What each preset has that the defaults do not.
constexpr std::array<std::span<const Assignment>, presets.size()> departures{
    {{}, sitt2010, gardner2001, laje2002}};

}  // namespace

std::span<const Setting> all_settings() { return settings; }

std::span<const Setting> organ_settings() { return organ; }

std::span<const Setting> generator_settings() { return motor_keys; }

std::span<const Setting> input_settings() { return card_inputs; }

std::span<const Assignment> departures_of(double preset) {
  return departures[static_cast<std::size_t>(preset)];
}

}  // namespace syrinx
