#include "server/engine/engine_voice.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

constexpr double ticks_a_second = 3000;
/// The most that the level is corrected for a shift, as from the tract's peak into its notch.
constexpr double widest_correction = 10;

}  // namespace

EngineVoice::EngineVoice(Slot slot, double rate, VoiceBank& bank, EngineSink& sink)
    : slot_(slot),
      output_chain_(rate),
      timeline_(slot, rate, sink),
      rate_(rate),
      tick_frames_(static_cast<Frame>(std::max(rate / ticks_a_second, 1.0))),
      bank_(&bank),
      sink_(&sink) {}

void EngineVoice::open(const command::Open& open, Frame now) {
  *this = EngineVoice(slot_, rate_, *bank_, *sink_);
  timeline_ = Timeline(slot_, rate_, *sink_, open.held);
  settings_ = open.settings;
  output_ = static_cast<int>(settings_.output);
  recorded_ = open.recorded;
  steered_ = open.steered;
  experiment_ = open.experiment;
  tell({now, event::Opened{}});
  output_chain_.lend(open.delay_line);
  if (open.keeps_past) output_chain_.keep_past(now, 0);
  if (experiment_ != nullptr) {
    experiment_->join(slot_, *sink_, now);
    watches_at_ = now;
  }
  if (recorded_ || experiment_ != nullptr || settings_.has_own_sound()) wake();
}

void EngineVoice::wake() {
  if (!std::exchange(awake_, true)) bank_->open(slot_, settings_.voicing());
}

void EngineVoice::change(Assignment assignment, Frame now) {
  settings_.apply(assignment);
  output_ = static_cast<int>(settings_.output);
  changed_ = true;
  tell({now, event::Changed{assignment}});
  if (closes_at_ == never && settings_.has_own_sound()) wake();
}

void EngineVoice::hold(const GesturePatch& patch, Frame now) {
  timeline_.hold(patch, now, frames_in(settings_.glide_ms / 1000),
                 settings_.hold_s > 0 ? frames_in(settings_.hold_s) : never);
}

void EngineVoice::trigger(Frame now) {
  if (experiment_ != nullptr && experiment_->is_with(slot_) && !experiment_->fire(now))
    tell({now, event::TriggerIgnored{}});
}

void EngineVoice::sing(const command::Sing& sing, Frame now) {
  timeline_.silence(now);
  player_.emplace(sing.pattern, sing.score, settings_.motor(), now, rate_);
  perform(now);
}

void EngineVoice::perform(Frame now) {
  if (!player_ || now < player_->due()) return;
  if (const std::optional<Gesture> gesture = player_->next(settings_))
    timeline_.perform(*gesture, player_->due());
  else
    timeline_.let_go(now);
}

void EngineVoice::close(Frame now) {
  closes_at_ = now + frames_in(fade_out_s) + 1;
  tell({now, event::Closing{}});
  if (experiment_ != nullptr && experiment_->is_with(slot_)) experiment_->leave(now);
  output_chain_.fade_out(now, frames_in(fade_out_s));
  timeline_.silence(now);
}

void EngineVoice::sleep() {
  awake_ = false;
  bank_->close(slot_);
}

Frame EngineVoice::turn(Frame now, Frame wait) {
  if (steered_) {
    if (const std::optional<Ramp> ramp = std::exchange(steered_to_, std::nullopt))
      follow(*ramp, now, wait);
    return never;
  }
  if (timeline_.performing()) perform(now);
  follow(timeline_.turn(now), now, wait);
  return timeline_.turns_at();
}

/// A gesture that stands still again is no news, to the bank or to the record.
void EngineVoice::follow(const Ramp& ramp, Frame now, Frame wait) {
  if (ramp.slope == Gesture{} && ramp == ramp_) return;
  ramp_ = ramp;
  ramp_began_ = now;
  has_sung_ = has_sung_ || ramp.audible;
  if (recorded_) tell({now, event::Steered{ramp}});
  if (bend_ == Bend{})
    bank_->aim(slot_, ramp, wait);
  else
    aim(now, wait);
}

void EngineVoice::aim(Frame now, Frame wait) {
  Ramp bent{gesture_at(now), ramp_.slope, ramp_.audible};
  for (std::size_t source = 0; source < source_count; ++source) {
    float& alpha = bent.from[control::alpha(source)];
    float& beta = bent.from[control::beta(source)];
    alpha = std::clamp<float>(alpha + bend_.alpha, -widest_alpha, widest_alpha);
    beta = std::clamp<float>(beta + bend_.beta, lowest_beta, highest_beta);
    bent.from[control::gain(source)] *= bend_.gains[source];
    bent.slope[control::gain(source)] *= bend_.gains[source];
  }
  bank_->aim(slot_, bent, wait);
}

Frame EngineVoice::tick(Frame now) {
  if (!awake_) return never;
  if (experiment_ != nullptr) watch(now);
  retarget(now);
  if (now >= alters_at_) alter(now);
  return std::min(watches_at_, alters_at_);
}

void EngineVoice::watch(Frame now) {
  if (!experiment_->is_with(slot_)) {
    experiment_ = nullptr;
    watches_at_ = never;
    added_ = {};
    return;
  }
  if (now >= watches_at_) {
    const double ceiling = from_decibels(settings_.ceiling_db);
    experiment_->note_excess(std::max(bank_->peak(slot_) / ceiling, 1.0) *
                             std::max(output_chain_.peak() / ceiling, 1.0));
    experiment_->watch(
        ramp_.audible ? loudest_tone(gesture_at(now), settings_.voicing(), rate_) : Tone{}, now);
  }
  watches_at_ = std::min(next_tick(now), experiment_->trial_ends());
  added_ = experiment_->added();
}

void EngineVoice::retarget(Frame now) {
  const Alteration target = within_range(settings_.alteration() + added_);
  const bool moved = target != alteration_.to;
  if (!std::exchange(changed_, false) && !moved) return;
  if (moved)
    alteration_ = {
        alteration_.at(now), target, {now, has_sung_ ? frames_in(settings_.ramp_ms / 1000) : 0}};
  output_chain_.aim(alteration_, settings_, now);
  alters_at_ = now;
}

/// The gain passes through the sources' envelopes, and γ only moves a frequency, so both can move
/// in ticks. A tube that did so would buzz.
void EngineVoice::alter(Frame now) {
  const Alteration alteration = alteration_.at(now);
  bank_->tune(slot_, voicing_for(alteration));
  const Bend bend = bend_for(alteration, now);
  if (bend != std::exchange(bend_, bend)) aim(now);

  const bool moving = now < alteration_.easing.ends();
  alters_at_ = moving || alteration.shift_cents != 0 ? next_tick(now) : never;
  if (moving) alters_at_ = std::min(alters_at_, alteration_.easing.ends());
  if (moving && alteration_.from.trachea_cm != alteration_.to.trachea_cm) alters_at_ = now + 1;
}

/// The tract stays where it is, so a shift alone would make a note louder or softer.
EngineVoice::Bend EngineVoice::bend_for(const Alteration& alteration, Frame now) const {
  Bend bend{static_cast<float>(alteration.alpha_offset),
            static_cast<float>(alteration.beta_offset),
            {static_cast<float>(1 - alteration.mute_left),
             static_cast<float>(1 - alteration.mute_right)}};
  if (alteration.shift_cents == 0) return bend;
  const Gesture gesture = gesture_at(now);
  Voicing unshifted = voicing_for(alteration);
  unshifted.gamma = settings_.gamma;
  const Loudness loudness(with_cavity_of(gesture, unshifted), rate_);
  for (std::size_t source = 0; source < source_count; ++source) {
    if (gesture[control::gain(source)] == 0 && ramp_.slope[control::gain(source)] == 0) continue;
    const Pose pose{gesture[control::alpha(source)] + bend.alpha,
                    gesture[control::beta(source)] + bend.beta};
    const double shifted = loudness.rms(pose, std::exp2(alteration.shift_cents / 1200));
    const double correction = shifted > 0 ? loudness.rms(pose) / shifted : 1;
    bend.gains[source] *=
        static_cast<float>(std::clamp(correction, 1 / widest_correction, widest_correction));
  }
  return bend;
}

Voicing EngineVoice::voicing_for(const Alteration& alteration) const {
  Voicing voicing = settings_.voicing();
  voicing.gamma *= std::exp2(alteration.shift_cents / 1200);
  voicing.gain = from_decibels(alteration.gain_db);
  voicing.trachea_cm = alteration.trachea_cm;
  return voicing;
}

float EngineVoice::level() const {
  if (!awake_) return 0;
  return output_chain_.in_use() ? output_chain_.peak() : bank_->peak(slot_);
}

Gesture EngineVoice::gesture_at(Frame now) const { return ramp_.after(now - ramp_began_); }

Frame EngineVoice::frames_in(double seconds) const { return std::llround(seconds * rate_); }

void EngineVoice::tell(const Event& event) const {
  if (recorded_) sink_->on_event(slot_, event);
}

}  // namespace syrinx
