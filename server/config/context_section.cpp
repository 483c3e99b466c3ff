#include "server/config/context_section.hpp"

#include <fmt/ranges.h>

#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

void read_cue(Keys& keys, const VoiceSettings& voice, const ExperimentConfig& experiment,
              Context& context) {
  context.cue_output = static_cast<int>(keys.whole("cue_output", 1, max_card_channels).value_or(0));
  context.cue_db = keys.number("cue_db", -120, 0).value_or(context.cue_db);
  context.cue_hz = keys.number("cue_hz", 0, 20000).value_or(0);
  if (context.cue_output == 0) return;
  if (voice.output == context.cue_output || voice.output == every_output ||
      experiment.pulse_output == context.cue_output)
    keys.refuse("cue_output has the voice's loudspeaker or its pulses: expected another channel");
}

Context context_in(const toml::node& node, const VoiceSettings& voice,
                   const ExperimentConfig& experiment) {
  constexpr std::size_t longest_name = 40;
  Keys keys(node, "[[voice.NAME.experiment.context]]");
  Context context{keys.text("name").value_or("")};
  for (const toml::node* each : keys.tables("phases")) {
    const std::size_t phase = each->value_or(0U);
    if (phase < 1 || phase > experiment.phases.size())
      keys.refuse(fmt::format("phases: expected numbers from 1 to {}", experiment.phases.size()));
    context.phases.push_back(phase);
  }
  context.hours = hours_in(keys);
  context.bouts = keys.whole("bouts", 1, 1e9);
  context.input = static_cast<int>(keys.whole("input", 1, max_card_channels).value_or(0));
  context.by_cue = keys.text("on", {"schedule", "cue"}) == "cue" || context.input > 0;
  read_cue(keys, voice, experiment, context);
  keys.finish();
  if (context.name.empty() || context.name == "none" || context.name.size() > longest_name)
    keys.refuse(
        fmt::format("expected a name of up to {} characters, other than none", longest_name));
  if (std::ranges::count(experiment.contexts, context.name, &Context::name) > 0)
    keys.refuse(fmt::format("expected one context with the name '{}'", printable(context.name)));
  if (context.by_cue && (context.bouts || !context.phases.empty() || !context.hours.empty()))
    keys.refuse("a context that a cue brings in takes no phases, hours or bouts");
  if (experiment.on_render && (context.by_cue || context.cue_output > 0))
    keys.refuse("a cue needs the card's clock");
  return context;
}

/// Whether the schedule can ever reach it, past the contexts before it.
bool comes_up(const Context& context, const ExperimentConfig& experiment) {
  for (std::size_t phase = 0; phase < experiment.phases.size(); ++phase) {
    for (int minute = 0; minute < seconds_a_day / 60; ++minute) {
      ContextBlock turn{static_cast<std::size_t>(&context - experiment.contexts.data())};
      if (scheduled_context(experiment.contexts, phase, minute, turn) == &context) return true;
    }
  }
  return false;
}

}  // namespace

void read_contexts(std::span<const toml::node* const> tables, const VoiceSettings& voice,
                   ExperimentConfig& experiment) {
  constexpr std::size_t most_contexts = 32;
  for (const toml::node* table : tables) {
    if (experiment.contexts.size() == most_contexts)
      throw BadInput("{}: expected at most {} contexts", where(table->source()), most_contexts);
    experiment.contexts.push_back(context_in(*table, voice, experiment));
  }
  for (std::size_t i = 0; i < tables.size(); ++i) {
    const Context& context = experiment.contexts[i];
    if (!context.by_cue && !comes_up(context, experiment))
      throw BadInput(
          "{}: '{}' would never be in force, since an earlier context always is: expected each to "
          "have phases, hours or bouts of its own",
          where(tables[i]->source()), printable(context.name));
  }
}

std::string context_named_in(Keys& keys, const ExperimentConfig& experiment) {
  const std::optional<std::string> name = keys.text("context");
  if (!name) return "";
  std::vector<std::string_view> names;
  for (const Context& each : experiment.contexts) {
    if (names.emplace_back(each.name) == *name) return *name;
  }
  keys.refuse(fmt::format("unknown context '{}'; {}", printable(*name),
                          names.empty()
                              ? "expected a [[voice.NAME.experiment.context]] of that name"
                              : suggestion(*name, names)));
}

std::vector<DaySpan> hours_in(Keys& keys) {
  std::vector<DaySpan> hours;
  for (const toml::node* span : keys.tables("hours"))
    at(*span, [&] { hours.push_back(DaySpan::parse(span->value_or(std::string()))); });
  if (keys.node("hours") != nullptr && hours.empty())
    keys.refuse("hours: expected at least one span");
  return hours;
}

}  // namespace syrinx
