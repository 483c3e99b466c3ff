#include "analysis/calibrate/calibration.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/calibrate/calibration_flaws.hpp"
#include "analysis/calibrate/history_fit.hpp"
#include "analysis/calibrate/map_errors.hpp"
#include "analysis/calibrate/pressure_fit.hpp"
#include "analysis/calibrate/threshold.hpp"
#include "analysis/calibrate/wiring_check.hpp"
#include "analysis/fit/organ_fit.hpp"
#include "analysis/measure/statistics.hpp"
#include "protocol/bad_input.hpp"
#include "server/gesture/loudness_follower.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

constexpr std::size_t fewest_notes = 5;  // Of 2 ms each.

std::string key_of(std::size_t side, std::string_view name) {
  return fmt::format("{}_{}", name_of(emg_channels[side]), name);
}

class Calibrator {
 public:
  Calibrator(const RigRecording& recording, const SettingList& given, const CalibrationPlan& plan)
      : recording_(recording), given_(given), crossover_hz_(plan.crossover_hz) {
    result_.settings = given;
    // A muscle that is alone sings every note.
    if (!recording.layout().has(Channel::emg_right)) crossover_hz_ = INFINITY;
    if (!recording.layout().has(Channel::emg_left)) crossover_hz_ = 0;
    if (has_emg() && !sensing().emg_is_envelope) {
      const EmgFilters filters = filters_for(recording);
      keep("hum_hz", filters.hum_hz);
      keep("emg_highpass_hz", filters.highpass_hz);
    }
    result_.flaws = check_wiring(recording, sensing());
    RigSound reader(recording);
    song_ = analyse(reader);
    choose_segments(plan.segments);
    fit_tract(reader);
    keep("sound_min_db", std::clamp<double>(std::round(power_db(song_.loud)) - 45, -120,
                                            VoiceSettings().sound_min_db));
    if (song_.highest_hz() > highest_reachable_hz(sensing().voicing.gamma))
      add_flaw(result_, "the song rises to {:.0f} Hz, which this gamma cannot reach",
               song_.highest_hz());
  }

  Calibration run() && {
    if (recording_.layout().has(Channel::pressure)) fit_pressure();
    for (std::size_t side = 0; side < source_count; ++side) gather(side);
    for (std::size_t side = 0; side < source_count; ++side) fit_side(side);
    if (has_emg() && !result_.sides[left_side].fit && !result_.sides[right_side].fit)
      throw BadInput("the segments hold no notes for the muscles that were recorded");
    if (std::ranges::all_of(emg_channels,
                            [this](Channel emg) { return recording_.layout().has(emg); })) {
      fit_handover();
      check_sides(result_, recording_.layout(), crossover_hz_);
    }
    if (has_emg()) {
      for (std::size_t side = 0; side < source_count; ++side) fit_past(side);
      choose_pitch();
      choose_sides();
      for (std::size_t side = 0; side < source_count; ++side)
        check_polynomial(result_, side, sensing());
      keep("emg_loudness", "bird");
      keep("sound_full_db", std::clamp(std::round(power_db(song_.loud)), -160.0F, 160.0F));
      if (!sensing().follows_loudness) fit_gains();
    }
    static_cast<VoiceTrial&>(result_) =
        try_voice(recording_, song_, VoiceSettings(result_.settings), fitted_times());
    check_trial(result_, recording_.layout(), has_emg());
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool has_emg() const {
    return recording_.layout().has(Channel::emg_left) ||
           recording_.layout().has(Channel::emg_right);
  }
  [[nodiscard]] Sensing sensing() const { return VoiceSettings(result_.settings).sensing(); }
  [[nodiscard]] bool is_fitted(std::int64_t ms) const {
    return std::ranges::any_of(
        result_.segments, [ms](Span span) { return ms >= span.first_ms && ms < span.last_ms; });
  }

  [[nodiscard]] std::function<bool(std::int64_t)> fitted_times() const {
    return [this](std::int64_t ms) { return is_fitted(ms); };
  }

  [[nodiscard]] bool is_given(const std::string& key) const {
    return std::ranges::count(given_, key, &request::Set::key) > 0;
  }

  void keep(const std::string& key, const SettingValue& value) {
    if (is_given(key)) return;
    const auto* number = std::get_if<double>(&value);
    result_.settings.push_back(
        {key, number != nullptr ? check_setting(key, *number).value : value});
  }

  void choose_segments(const std::vector<Span>& marked) {
    for (std::int64_t ms = 0; ms < song_.ms(); ms += pitch_hop_ms) {
      if (song_.is_sung(ms)) sung_.push_back(ms);
    }
    if (sung_.size() < 2 * fewest_notes)
      throw BadInput("sound holds no song: expected notes with a pitch, clear of the background");
    for (const Span segment : marked) {
      if (std::ranges::lower_bound(sung_, segment.first_ms) ==
          std::ranges::lower_bound(sung_, segment.last_ms)) {
        throw BadInput(
            "the segment from {} to {} s holds no pitched song; the recording lasts {:.3f} s",
            static_cast<double>(segment.first_ms) / 1000,
            static_cast<double>(segment.last_ms) / 1000, recording_.seconds());
      }
    }
    result_.segments = marked.empty() ? std::vector<Span>{{0, sung_[sung_.size() / 2]}} : marked;
  }

  /// γ is left alone, so that coefficients can be compared between birds and days.
  void fit_tract(SoundReader& reader) {
    const VoiceSettings before(result_.settings);
    if (before.voicing().source != Source::velocity) return;
    Analysis fitted = song_;
    for (std::size_t hop = 0; hop < fitted.instants.size(); ++hop) {
      if (!is_fitted(static_cast<std::int64_t>(hop) * pitch_hop_ms)) fitted.instants[hop] = {};
    }
    SettingList held = given_;
    held.push_back({"gamma", before.gamma});
    const std::vector<HarmonicSample> samples = harmonic_samples(reader, fitted);
    const VoiceSettings after =
        unless_faint(fit_organ(samples, fitted.highest_hz(), held), samples, held).value_or(before);
    for (const Setting& setting : organ_settings()) {
      if (after.*setting.field != before.*setting.field)
        keep(std::string(setting.name), after.*setting.field);
    }
  }

  void fit_pressure() {
    auto [notes, pauses] = pressures_in(recording_, song_, fitted_times());
    if (quantile(notes, 0.5) < quantile(pauses, 0.5)) keep("pressure_polarity", "inverted");
    const double sign = sensing().pressure_sign;
    for (std::vector<double>* values : {&notes, &pauses}) {
      for (double& value : *values) value *= sign;
    }
    const Gate gate = gate_between(pauses, notes);
    if (gate.accuracy < 0.75) {
      add_flaw(
          result_,
          "pressure tells song from silence only {:.0f}% of the time: is its cannula blocked, or "
          "is it of another recording?",
          100 * gate.accuracy);
    }
    keep("pressure_threshold", gate.opens);
    keep("pressure_hysteresis", gate.hysteresis);
    keep("pressure_full", quantile(notes, 0.95));
  }

  void gather(std::size_t side) {
    Calibration::Side& own = result_.sides[side];
    own.trace = trace_of(recording_, emg_channels[side], sensing());
    if (!own.trace.activity.empty() && !sensing().emg_is_envelope) {
      const CalibratedLevel level = level_of(own.trace);
      keep(key_of(side, "peak"), level.peak);
      keep(key_of(side, "rest"), level.rest);
      keep(key_of(side, "peak_s"), level.stretch_s);
      follow_level(own.trace, sensing().levels[side]);
    }
    for (std::int64_t ms = 0; ms < song_.ms(); ms += pitch_hop_ms) {
      const bool soft_but_clear = song_.at(ms).voiced && song_.at(ms).periodicity > 0.85 &&
                                  song_.envelope[ms] > 3e-4 * song_.loud;
      if (!song_.is_sung(ms) && !soft_but_clear) continue;
      if (const std::optional<float> hz = pitch_of_side(song_.at(ms), side, crossover_hz_))
        (is_fitted(ms) ? own.fitted : own.held_out).push_back({ms, *hz});
    }
  }

  [[nodiscard]] std::optional<double> held_lead_ms(std::size_t side) const {
    if (!is_given(key_of(side, "lead_ms"))) return std::nullopt;
    return 1000 * sensing().muscles[side].lead_s;
  }

  void fit_side(std::size_t side) {
    Calibration::Side& own = result_.sides[side];
    const std::string name(name_of(emg_channels[side]));
    if (own.trace.activity.empty()) return;
    if (own.fitted.size() < fewest_notes) {
      add_flaw(result_, "{} is not calibrated: the fitted song has too few notes {} {} Hz", name,
               side == left_side ? "under" : "over", crossover_hz_);
      return;
    }
    if (!sensing().emg_is_envelope) check_contracts(emg_channels[side], own.trace.activity);
    const MuscleFit& fit = own.fit.emplace(
        fit_muscle(own.trace.activity, own.fitted, sensing().voicing.gamma,
                   side == right_side ? handover_cost() : LeadCost(), held_lead_ms(side)));
    const MuscleMap& map = fit.map;
    for (const auto& [key, value] : {std::pair{"_a0", map.a0},
                                     {"_a1", map.a1},
                                     {"_a2", map.a2},
                                     {"_min", map.least},
                                     {"_max", map.most},
                                     {"_lead_ms", 1000 * map.lead_s}})
      keep(name + key, value);
  }

  /// The right muscle's activity in each side's notes decides which of them sings.
  [[nodiscard]] Gate handover_at(double lead_ms) const {
    const auto& [left, right] = result_.sides;
    return gate_between(during(left.fitted, right.trace.activity, lead_ms),
                        during(right.fitted, right.trace.activity, lead_ms));
  }

  /// So its lead also decides how many notes come from the wrong side, and are some kilohertz out.
  [[nodiscard]] LeadCost handover_cost() const {
    const Calibration::Side& left = result_.sides[left_side];
    if (left.trace.activity.empty() || left.fitted.size() < fewest_notes) return {};
    return
        [this](double lead_ms) { return 2 * crossover_hz_ * (1 - handover_at(lead_ms).accuracy); };
  }

  void fit_handover() {
    const Calibration::Side& left = result_.sides[left_side];
    const Calibration::Side& right = result_.sides[right_side];
    if (!left.fit || !right.fit) {
      keep("emg_right_threshold", right.fit ? -1e18 : 1e18);
      return;
    }
    const Gate gate = handover_at(1000 * right.fit->map.lead_s);
    keep("emg_right_threshold", gate.opens);
    keep("emg_right_hysteresis", gate.hysteresis);
  }

  void choose_sides() {
    constexpr double clearly_better = 0.02;
    if (!result_.sides[left_side].fit || !result_.sides[right_side].fit) return;
    const auto [threshold, history] = side_accuracies_of(result_.sides, sensing());
    if (history > threshold + clearly_better) keep("sides", "history");
    if (const double accuracy = sensing().side_from_history ? history : threshold; accuracy < 0.7) {
      add_flaw(
          result_,
          "emg_right tells high notes from low ones only {:.0f}% of the time, so the wrong side "
          "will often sing",
          100 * accuracy);
    }
  }

  void fit_past(std::size_t side) {
    const Calibration::Side& own = result_.sides[side];
    if (!own.fit) return;
    constexpr std::int64_t nearest_note_ms = 20;
    const Sensing voice = sensing();
    const std::vector<float>& right = result_.sides[right_side].trace.activity;
    const auto has_turn = [&](std::int64_t ms) {
      if (result_.sides[1 - side].trace.activity.empty()) return true;
      for (std::int64_t away = 0; away <= nearest_note_ms; away += pitch_hop_ms) {
        const Instant instant = song_.at(song_.at(ms - away).voiced ? ms - away : ms + away);
        if (instant.voiced) return pitch_of_side(instant, side, crossover_hz_).has_value();
      }
      const double v =
          value_at(right, static_cast<double>(ms) - 1000 * voice.muscles[right_side].lead_s);
      return (v >= voice.right_threshold) == (side == right_side);
    };
    const HistoryMap map =
        fit_history(own.trace, loudness_in(song_, result_.segments, has_turn), own.fitted);
    for (std::size_t i = 0; i < map.loudness_weights.size(); ++i) {
      keep(key_of(side, fmt::format("loud{}", i)), map.loudness_weights[i]);
      keep(key_of(side, fmt::format("pitch{}", i)), map.pitch_weights[i]);
    }
    keep(key_of(side, "low_hz"), map.low_hz);
    keep(key_of(side, "high_hz"), map.high_hz);
  }

  void choose_pitch() {
    result_.pitch_errors = pitch_errors_of(result_.sides, sensing());
    const PitchErrors errors = result_.pitch_errors.value_or(PitchErrors{});
    keep("emg_pitch", errors.history < errors.polynomial ? "history" : "polynomial");
  }

  /// The model's whistles are far louder than its stacks. This gives the sides the balance that
  /// they have in the song, and the louder one an RMS of −20 dBFS.
  void fit_gains() {
    const Loudness loudness(sensing().voicing, analysis_rate);
    std::array<double, source_count> heard{};
    std::array<double, source_count> made{};
    for (std::size_t side = 0; side < source_count; ++side) {
      for (const Sung note : result_.sides[side].fitted) {
        const auto count = static_cast<double>(result_.sides[side].fitted.size());
        heard[side] += song_.envelope[note.ms] / count;
        made[side] += std::pow(loudness.rms(note.hz), 2) / count;
      }
    }
    for (std::size_t side = 0; side < source_count; ++side) {
      if (!result_.sides[side].fit) continue;
      const double share = std::max(heard[side] / std::ranges::max(heard), 0.03);
      keep(key_of(side, "gain"), std::min(full_song_rms * std::sqrt(share / made[side]), 30.0));
    }
  }

  const RigRecording& recording_;
  const SettingList& given_;
  double crossover_hz_;
  Analysis song_;
  std::vector<std::int64_t> sung_;  ///< The pitch hops that are voiced and loud.
  Calibration result_{};
};

}  // namespace

std::optional<float> pitch_of_side(const Instant& instant, std::size_t side, double crossover_hz) {
  if (instant.second_hz > 0) return side == left_side ? instant.hz : instant.second_hz;
  if ((instant.hz >= crossover_hz) == (side == right_side)) return instant.hz;
  return std::nullopt;
}

Calibration calibrate(const RigRecording& recording, const SettingList& given,
                      const CalibrationPlan& plan) {
  const Layout& layout = recording.layout();
  const auto has = [&](Channel channel) { return layout.has(channel); };
  if (!has(Channel::sound) || std::ranges::count_if(raw_channels, has) < 2)
    throw BadInput("layout '{}': expected sound, and pressure or EMG or both", layout.text());
  for (const request::Set& set : given) {
    if (set.key.ends_with("_a0") || set.key.ends_with("_a1") || set.key.ends_with("_a2"))
      throw BadInput("{} cannot be held: a muscle's three coefficients are fitted together",
                     set.key);
  }
  constexpr double slowest_rate = 8000;
  if (recording.rate() < slowest_rate || recording.seconds() < 0.1)
    throw BadInput(
        "expected 0.1 s or more at {} Hz or more, to hold the song; got {:.3f} s at {} Hz",
        slowest_rate, recording.seconds(), recording.rate());
  return Calibrator(recording, given, plan).run();
}

}  // namespace syrinx
