#include "server/engine/engine_voice.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr double ticks_a_second = 3000;
constexpr Frame ticks_between_shapes = 3;
constexpr double howl_cut_db = 20;

}  // namespace

EngineVoice::EngineVoice(Slot slot, double rate, VoiceBank& bank, EngineSink& sink,
                         const VoiceSetup& setup)
    : slot_(slot),
      recorded_(setup.recorded),
      experiment_(setup.experiment),
      model_(slot, rate, bank, sink, setup),
      output_chain_(rate, setup.sound_edition),
      fader_({static_cast<int>(setup.settings.output), setup.settings.pan}),
      rate_(rate),
      tick_frames_(static_cast<Frame>(std::max(rate / ticks_a_second, 1.0))),
      bank_(&bank),
      sink_(&sink),
      direct_(setup.direct),
      is_replay_(setup.steered),
      sound_edition_(setup.sound_edition),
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
  if (direct_ != nullptr && setup.runs_direct()) start_direct();
  if (recorded_ || experiment_ != nullptr || settings_.has_own_sound()) wake();
}

void EngineVoice::wake() {
  if (!std::exchange(awake_, true)) model_.start(settings_);
}

void EngineVoice::change(Assignment assignment, Frame now) {
  settings_.apply(assignment);
  place(now);
  changed_ = true;
  sink_->on_event(slot_, {now, event::Changed{assignment}});
  if (closes_at_ == never && settings_.has_own_sound()) wake();
  if (closes_at_ == never && settings_.is_direct() && direct_ != nullptr) start_direct();
  // Someone has seen to the level, so it is theirs again.
  if (howl_cut_db_ > 0 && (assignment.field == &VoiceSettings::gain_db ||
                           assignment.field == &VoiceSettings::howl_guard)) {
    howl_cut_db_ = 0;
    if (!howl_suspected_ && !is_replay_) answer_howl(HowlStage::dismissed, now);
  }
}

/// A silent voice moves at once, or its next note would begin at the old loudspeaker.
void EngineVoice::place(Frame now) {
  constexpr double switch_ms = 5;
  constexpr double pan_ms = 20;
  constexpr float faintest = 1e-4F;
  const Panning panning{static_cast<int>(settings_.output), settings_.pan};
  if (panning == fader_.wanted()) return;
  const bool sounds = model_.sings_at(now) || (output_chain_.in_use() && level() > faintest);
  fader_.aim(panning,
             sounds ? frames_in_ms(panning.output == output() ? pan_ms : switch_ms, rate_) : 0);
}

void EngineVoice::lend(const command::Lend& lent) {
  if (!lent.delay_line.empty()) output_chain_.lend(lent.delay_line);
  if (lent.direct != nullptr) direct_ = lent.direct;
}

/// Once started it runs on, so that the voice can return to it at any frame.
void EngineVoice::start_direct() {
  direct_runs_ = true;
  output_chain_.use();
  wake();
}

void EngineVoice::mix_direct(std::span<float> sound, Frame first) {
  const std::span<const float> input = direct_->mix_into(sound, first, alteration_, settings_);
  if (has_experiment()) experiment_->hear(input);
}

void EngineVoice::hear_loop(std::span<const float> played, Frame first) {
  if (!direct_runs_) direct_->listen(played.size(), first);
  const std::span<const float> heard = direct_->tap_loop(played, first);
  if (experiment_->is_with(*this)) experiment_->hear_loop(played, heard);
}

void EngineVoice::set_loop(const Loop& loop) {
  if (has_experiment()) experiment_->set_loop(loop);
}

void EngineVoice::play(InputBlock* block, Frame now) {
  for (const auto& [position, sings] : block->motif_turns) {
    if (sings == std::exchange(sings_motif_, sings)) continue;
    const Frame at = block->mapping.start_of(position);
    sink_->on_event(slot_, sings ? Event{at, event::MotifBegan{}} : Event{at, event::MotifEnded{}});
  }
  if (block->sound.empty())
    model_.play(block, now);
  else if (direct_ != nullptr)
    direct_->play(block);
  else
    sink_->on_retired(slot_, block);
}

void EngineVoice::silence(Frame now) {
  model_.silence(now);
  if (direct_ != nullptr) direct_->give_back_blocks();
}

void EngineVoice::trigger(Frame now) {
  if (has_experiment()) experiment_->ask(now);
}

void EngineVoice::cue(std::optional<std::size_t> context) {
  if (has_experiment()) experiment_->cue(context);
}

void EngineVoice::hear_switches(std::span<const float> frames, std::size_t channels, Frame first) {
  if (has_experiment()) experiment_->hear_switches(frames, channels, first);
}

void EngineVoice::set_outlet(Unheard outlet, bool starts_heard_voice, Frame now) {
  starts_heard_voice_ = starts_heard_voice;
  if (std::exchange(outlet_, outlet) != outlet) record({now, event::Outlet{outlet}});
}

void EngineVoice::close(Frame now) {
  const Frame fade = frames_in(fade_out_s, rate_);
  closes_at_ = now + fade + 1;
  record({now, event::Closing{}});
  if (has_experiment()) experiment_->leave(now);
  output_chain_.fade_out(now, fade);
  silence(now);
}

void EngineVoice::sleep() {
  awake_ = direct_runs_ = tract_moves_ = false;
  experiment_ = nullptr;
  model_.stop();
  if (direct_ != nullptr) std::exchange(direct_, nullptr)->give_back_blocks();
}

Frame EngineVoice::tick(Frame now) {
  if (!awake_) return never;
  if (experiment_ != nullptr) run_experiment(now);
  retarget(now);
  if (now >= alteration_due_) alter(now);
  if (direct_runs_ && direct_->ticks_at(now)) guard_against_howl(now);
  return std::min({model_.is_shaped() ? follow_shape(now) : never, experiment_due_, alteration_due_,
                   direct_runs_ ? direct_->next_tick(now) : never});
}

Frame EngineVoice::follow_shape(Frame now) {
  const Frame interval = ticks_between_shapes * tick_frames_;
  const Frame past = (now - model_.shaped_since()) % interval;
  if (past == 0 && model_.shape() != shape_) shape_tract(model_.shape(), now);
  return now - past + interval;
}

void EngineVoice::shape_tract(const TractShape& shape, Frame now) {
  if (!tract_) {
    tract_.emplace(rate_, sound_edition_ > 0);
    breath_began_ = sound_edition_ > 0 ? now : 0;
  }
  tract_->aim(shape_ = shape, ticks_between_shapes * tick_frames_);
  tract_moves_ = true;
  output_chain_.use();
  record({now, event::Shaped{shape}});
}

void EngineVoice::move_tract(std::span<float> sound, Frame first) {
  if (tract_) tract_->process(sound, first - breath_began_);
}

void EngineVoice::guard_against_howl(Frame now) {
  const double gain =
      alteration_.to.direct * direct_gain(alteration_.to) * from_decibels(-howl_cut_db_);
  const bool guards = settings_.howl_guard > 0 && gain > 0 && !is_replay_;
  const double full_level = guards ? from_decibels(settings_.ceiling_db) / gain : 0;
  if (const std::optional<HowlStage> stage = direct_->tick(model_.sings_at(now), full_level, now))
    answer_howl(*stage, now);
}

void EngineVoice::answer_howl(HowlStage stage, Frame now) {
  howl_suspected_ = stage == HowlStage::suspected;
  if (stage == HowlStage::confirmed) howl_cut_db_ += howl_cut_db;
  if (stage == HowlStage::lifted) howl_cut_db_ = std::max(howl_cut_db_ - howl_cut_db, 0.0);
  output_chain_.cut(howl_suspected_ ? 0 : from_decibels(-howl_cut_db_), now);
  sink_->on_event(slot_, {now, event::Howl{stage, howl_cut_db_}});
}

/// Its peak over its ceiling, as a ratio.
double EngineVoice::excess() const {
  const double ceiling = from_decibels(settings_.ceiling_db);
  const double model_peak = alteration_.to.direct < 1 ? model_.peak() : 0;
  return std::max(model_peak / ceiling, 1.0) * std::max(output_chain_.peak() / ceiling, 1.0);
}

void EngineVoice::run_experiment(Frame now) {
  if (!experiment_->is_with(*this)) {
    experiment_ = nullptr;
    experiment_due_ = never;
    add({});
    return;
  }
  if (now >= experiment_due_) {
    if (experiment_->is_in_trial()) experiment_->note_excess(excess());
    const Alteration& altered = alteration_.to;
    experiment_->update(experiment_->config().detector ? Tone{} : model_.tone_at(settings_, now),
                        {.noise = altered.mask_rms > 0 && outlet_ == Unheard::no,
                         .shifts = altered.shift_cents != 0,
                         .late_ms = altered.delay_ms + altered.direct * settings_.direct_delay_ms,
                         .started_peak = started_peak},
                        now);
  }
  experiment_due_ = std::min(next_tick(now), experiment_->next_due(now));
  add(experiment_->added());
}

/// Until a voice has sounded there is nothing to click, and a change is made at once.
void EngineVoice::retarget(Frame now) {
  if (!std::exchange(may_move_, false) && !changed_) return;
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
  const bool shifts_model = alteration.shift_cents != 0 && alteration.direct < 1;
  alteration_due_ = moving || shifts_model ? next_tick(now) : never;
  if (moving) alteration_due_ = std::min(alteration_due_, alteration_.easing.ends());
  if (moving && alteration_.from.trachea_cm != alteration_.to.trachea_cm) alteration_due_ = now + 1;
  if (model_.tract_glides_at(now)) alteration_due_ = now + 1;
}

float EngineVoice::level() const {
  if (!awake_) return 0;
  return output_chain_.in_use() ? output_chain_.peak() : model_.peak();
}

void EngineVoice::record(const Event& event) const {
  if (recorded_) sink_->on_event(slot_, event);
}

Playback EngineVoice::playback(Frame now) const {
  constexpr double silenced_db = 120;
  const bool is_silenced = howl_suspected_ || (direct_runs_ && direct_->is_silenced());
  return {settings_.alteration(), is_silenced ? silenced_db : howl_cut_db_, outlet_,
          starts_heard_voice_, model_.sides_in_use(now)};
}

void EngineVoice::on_trial_event(Frame at, const TrialEvent& event) {
  const auto* trial = std::get_if<event::Trial>(&event);
  trial_began_ = trial_began_ || (trial != nullptr && trial->acts());
  if (std::holds_alternative<event::StimulusCut>(event)) cut_stimulus(at);
  std::visit([&](const auto& what) { sink_->on_event(slot_, {at, what}); }, event);
}

}  // namespace syrinx
