#include "server/engine/model_source.hpp"
#include "server/experiment/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

/// The most that the level is corrected for a shift, as from the tract's peak into its notch.
constexpr double widest_correction = 10;

bool either_sings(const Gesture& gesture) { return sings(gesture, 0) || sings(gesture, 1); }

Voicing altered_voicing(const VoiceSettings& settings, const Alteration& alteration) {
  Voicing voicing = settings.voicing();
  voicing.gamma *= std::exp2(alteration.shift_cents / 1200);
  voicing.gain = from_decibels(alteration.gain_db);
  voicing.trachea_cm = alteration.trachea_cm;
  return voicing;
}

}  // namespace

ModelSource::ModelSource(Slot slot, double rate, VoiceBank& bank, EngineSink& sink,
                         const VoiceSetup& setup)
    : slot_(slot),
      recorded_(setup.recorded),
      steered_(setup.steered),
      may_switch_path_(setup.experiment != nullptr && setup.experiment->config().switches_path()),
      bank_(&bank),
      timeline_(slot, rate, sink, setup.held),
      rate_(rate),
      sink_(&sink),
      is_first_edition_(setup.sound_edition == 0) {}

void ModelSource::hold(const GesturePatch& patch, const VoiceSettings& settings, Frame now) {
  timeline_.hold(patch, now,
                 frames_in_ms(std::max<double>(settings.glide_ms, patch.least_glide_ms), rate_),
                 settings.hold_s > 0 ? frames_in(settings.hold_s, rate_) : never);
}

bool ModelSource::book_hold(const GesturePatch& patch, Frame at) {
  if (booked_count_ == booked_.size() || steered_) return false;
  booked_[booked_count_++] = {at, patch};
  return true;
}

void ModelSource::take_booked_holds(const VoiceSettings& settings, Frame now) {
  for (; booked_count_ > 0 && booked_.front().at <= now; --booked_count_) {
    hold(booked_.front().patch, settings, now);
    std::shift_left(booked_.begin(), booked_.begin() + booked_count_, 1);
  }
}

void ModelSource::sing(const command::Sing& sing, const VoiceSettings& settings, Frame now) {
  timeline_.silence(now);
  player_.emplace(sing.pattern, sing.score, settings.motor(), now, rate_);
  is_shaped_ = is_shaped_ || (sing.score != nullptr && sing.score->shapes_tract);
  step_song(settings, now);
}

void ModelSource::step_song(const VoiceSettings& settings, Frame now) {
  if (!player_ || now < player_->due()) return;
  if (const std::optional<Gesture> gesture = player_->next(settings))
    timeline_.perform(*gesture, player_->due());
  else
    timeline_.let_go(now);
}

Frame ModelSource::turn(const VoiceSettings& settings, Frame now, Frame wait) {
  if (steered_) {
    if (const std::optional<Ramp> ramp = std::exchange(steered_to_, std::nullopt))
      follow(*ramp, now, wait);
    return never;
  }
  take_booked_holds(settings, now);
  if (timeline_.performing()) step_song(settings, now);
  follow(timeline_.turn(now), now, wait);
  if (is_shaped_ && !is_hushed_) follow_shape(now);
  return std::min(timeline_.turns_at(), booked_count_ > 0 ? booked_.front().at : never);
}

void ModelSource::hold_shape(std::size_t index, float value) {
  held_shape_[index] = value;
  is_shaped_ = true;
}

/// A stream's last shape lasts while it fades.
void ModelSource::follow_shape(Frame now) {
  const InputBlock* block = timeline_.followed(now);
  const bool is_streamed = block != nullptr && !block->shapes.empty();
  if (is_streamed && !streamed_shape_) shaped_since_ = now;
  if (is_streamed)
    streamed_shape_ = block->shapes[(block->playing - block->first) / block->stride];
  else if (block == nullptr && timeline_.performing() && player_)
    streamed_shape_ = player_->shape();
  else if (block != nullptr || timeline_.holding())
    streamed_shape_.reset();
}

/// A gesture that stands still again is no news, to the bank or to the record.
void ModelSource::follow(const Ramp& ramp, Frame now, Frame wait) {
  const bool was_hushed = std::exchange(is_hushed_, is_unheard_);
  if (ramp.slope == Gesture{} && ramp == ramp_ && was_hushed == is_hushed_) return;
  ramp_ = ramp;
  ramp_began_ = now;
  has_sung_ = has_sung_ || ramp.audible;
  for (std::size_t side = 0; side < source_count; ++side)
    sides_sung_[side] = sides_sung_[side] || sings(ramp.from, side);
  if (is_hushed_) {
    const Ramp still{ramp.after(1), {}, ramp.audible};
    if (was_hushed && still.audible == still_.audible &&
        either_sings(still.from) == either_sings(still_.from))
      return;
    still_ = still;
  }
  if (recorded_) sink_->on_event(slot_, {now, event::Steered{played()}});
  if (bend_ == Bend{})
    bank_->aim(slot_, played(), wait);
  else
    aim(now, wait);
}

void ModelSource::aim(Frame now, Frame wait) {
  Ramp bent{played_at(now), played().slope, played().audible};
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

void ModelSource::alter(const Alteration& alteration, const VoiceSettings& settings, Frame now) {
  Voicing voicing = altered_voicing(settings, alteration);
  voicing.limiter_holds = !is_first_edition_;
  glide_.follow(voicing, now,
                sings_at(now) && !is_first_edition_ ? frames_in_ms(tract_glide_ms, rate_) : 0);
  bank_->tune(slot_, voicing);
  const bool is_muted = alteration.mute_left == 1 && alteration.mute_right == 1 &&
                        direct_gain(settings.alteration()) == 0;
  const bool is_replaced = alteration.direct == 1 && settings.is_direct() && !may_switch_path_;
  is_unheard_ = !steered_ && (is_muted || is_replaced);
  const Bend bend = bend_for(alteration, settings, now);
  if (bend != std::exchange(bend_, bend)) aim(now);
}

/// The tract stays where it is, so a shift alone would make a note louder or softer.
ModelSource::Bend ModelSource::bend_for(const Alteration& alteration, const VoiceSettings& settings,
                                        Frame now) const {
  Bend bend{static_cast<float>(alteration.alpha_offset),
            static_cast<float>(alteration.beta_offset),
            {static_cast<float>(1 - alteration.mute_left),
             static_cast<float>(1 - alteration.mute_right)}};
  if (alteration.shift_cents == 0) return bend;
  const Gesture gesture = played_at(now);
  Voicing unshifted = altered_voicing(settings, alteration);
  unshifted.gamma = settings.gamma;
  const Loudness loudness(with_cavity_of(gesture, unshifted), rate_);
  for (std::size_t source = 0; source < source_count; ++source) {
    if (gesture[control::gain(source)] == 0 && played().slope[control::gain(source)] == 0) continue;
    const Pose pose{gesture[control::alpha(source)] + bend.alpha,
                    gesture[control::beta(source)] + bend.beta};
    const double shifted = loudness.rms(pose, std::exp2(alteration.shift_cents / 1200));
    const double correction = shifted > 0 ? loudness.rms(pose) / shifted : 1;
    bend.gains[source] *=
        static_cast<float>(std::clamp(correction, 1 / widest_correction, widest_correction));
  }
  return bend;
}

std::array<bool, source_count> ModelSource::sides_in_use(Frame now) const {
  const Gesture gesture = gesture_at(now);
  const std::array sides{sides_sung_[0] || sings(gesture, 0), sides_sung_[1] || sings(gesture, 1)};
  return sides[0] || sides[1] ? sides : std::array{true, true};
}

bool ModelSource::sings_at(Frame now) const {
  return played().audible && either_sings(played_at(now));
}

Tone ModelSource::tone_at(const VoiceSettings& settings, Frame now) const {
  return ramp_.audible ? loudest_tone(gesture_at(now), settings.voicing(), rate_) : Tone{};
}

}  // namespace syrinx
