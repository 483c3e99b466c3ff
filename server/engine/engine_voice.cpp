#include "server/engine/engine_voice.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr double ticks_a_second = 3000;

}  // namespace

EngineVoice::EngineVoice(Slot slot, double rate, VoiceBank& bank, EngineSink& sink,
                         const VoiceSetup& setup)
    : slot_(slot),
      output_(static_cast<int>(setup.settings.output)),
      recorded_(setup.recorded),
      experiment_(setup.experiment),
      model_(slot, rate, bank, sink, setup),
      output_chain_(rate),
      rate_(rate),
      tick_frames_(static_cast<Frame>(std::max(rate / ticks_a_second, 1.0))),
      bank_(&bank),
      sink_(&sink),
      settings_(setup.settings) {}

void EngineVoice::open(const VoiceSetup& setup, Frame now) {
  *this = EngineVoice(slot_, rate_, *bank_, *sink_, setup);
  record({now, event::Opened{}});
  output_chain_.lend(setup.delay_line);
  if (setup.keeps_past) output_chain_.keep_past(now, 0);
  if (experiment_ != nullptr) {
    experiment_->join(*this, now);
    experiment_due_ = now;
  }
  if (recorded_ || experiment_ != nullptr || settings_.has_own_sound()) wake();
}

void EngineVoice::wake() {
  if (!std::exchange(awake_, true)) model_.start(settings_);
}

void EngineVoice::change(Assignment assignment, Frame now) {
  settings_.apply(assignment);
  output_ = static_cast<int>(settings_.output);
  changed_ = true;
  sink_->on_event(slot_, {now, event::Changed{assignment}});
  if (closes_at_ == never && settings_.has_own_sound()) wake();
}

void EngineVoice::trigger(Frame now) {
  if (experiment_ != nullptr && experiment_->is_with(*this) && !experiment_->fire(now))
    record({now, event::TriggerIgnored{}});
}

void EngineVoice::close(Frame now) {
  const Frame fade = frames_in(fade_out_s, rate_);
  closes_at_ = now + fade + 1;
  record({now, event::Closing{}});
  if (experiment_ != nullptr && experiment_->is_with(*this)) experiment_->leave(now);
  output_chain_.fade_out(now, fade);
  model_.silence(now);
}

void EngineVoice::sleep() {
  awake_ = false;
  model_.stop();
}

Frame EngineVoice::tick(Frame now) {
  if (!awake_) return never;
  if (experiment_ != nullptr) run_experiment(now);
  retarget(now);
  if (now >= alteration_due_) alter(now);
  return std::min(experiment_due_, alteration_due_);
}

void EngineVoice::run_experiment(Frame now) {
  if (!experiment_->is_with(*this)) {
    experiment_ = nullptr;
    experiment_due_ = never;
    added_ = {};
    return;
  }
  if (now >= experiment_due_) {
    const double ceiling = from_decibels(settings_.ceiling_db);
    experiment_->note_excess(std::max(model_.peak() / ceiling, 1.0) *
                             std::max(output_chain_.peak() / ceiling, 1.0));
    experiment_->update(model_.tone_at(settings_, now), now);
  }
  experiment_due_ = std::min(next_tick(now), experiment_->trial_ends());
  added_ = experiment_->added();
}

/// Until a voice has sounded there is nothing to click, and a change is made at once.
void EngineVoice::retarget(Frame now) {
  const Alteration target = within_range(settings_.alteration() + added_);
  const bool moved = target != alteration_.to;
  if (!std::exchange(changed_, false) && !moved) return;
  const Frame ramp = model_.has_sung() ? frames_in_ms(settings_.ramp_ms, rate_) : 0;
  if (moved) alteration_ = {alteration_.at(now), target, {now, ramp}};
  output_chain_.aim(alteration_, settings_, now);
  alteration_due_ = now;
}

/// The gain passes through the sources' envelopes, and γ only moves a frequency, so both can move
/// in ticks. A tube that did so would buzz.
void EngineVoice::alter(Frame now) {
  const Alteration alteration = alteration_.at(now);
  model_.alter(alteration, settings_, now);

  const bool moving = now < alteration_.easing.ends();
  alteration_due_ = moving || alteration.shift_cents != 0 ? next_tick(now) : never;
  if (moving) alteration_due_ = std::min(alteration_due_, alteration_.easing.ends());
  if (moving && alteration_.from.trachea_cm != alteration_.to.trachea_cm) alteration_due_ = now + 1;
}

float EngineVoice::level() const {
  if (!awake_) return 0;
  return output_chain_.in_use() ? output_chain_.peak() : model_.peak();
}

void EngineVoice::record(const Event& event) const {
  if (recorded_) sink_->on_event(slot_, event);
}

void EngineVoice::on_trial_event(Frame at, const TrialEvent& event) {
  const auto* trial = std::get_if<event::TrialBegan>(&event);
  trial_began_ = trial_began_ || (trial != nullptr && !trial->is_catch);
  std::visit([&](const auto& what) { sink_->on_event(slot_, {at, what}); }, event);
}

}  // namespace syrinx
