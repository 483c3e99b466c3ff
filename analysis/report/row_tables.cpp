#include "analysis/report/row_tables.hpp"

#include <fmt/core.h>

#include "analysis/syllables/label_file.hpp"

namespace syrinx {
namespace {

std::string headings() {
  std::string all =
      "utc,local_time,bird,phase,phase_kind,bout,syllable,label,trigger,pitch_hz,threshold_hz,met,"
      "trial,hit,catch,strength";
  for (const AlterationField& each : alteration_fields()) all += fmt::format(",{}", each.name);
  return all + ",stimulus,onset_ms,sung_file,sung_frame,sung_channel,heard_file,heard_frame";
}

std::string unless_zero(double value) { return value == 0 ? "" : fmt::format("{:.2f}", value); }
std::string unless_zero(std::int64_t value) { return value == 0 ? "" : std::to_string(value); }
std::string if_known(std::optional<double> value) {
  return value ? fmt::format("{:.2f}", *value) : "";
}

/// Those that both tables have. The trial may be null.
std::string cells_of(const ScannedPlace& place, const event::Judgement& seen,
                     const ScannedTrial::Start& start, const event::Trial* trial) {
  std::string row =
      fmt::format("{},{},{},{},{},{},{},{},{},{},{},{:d},{},{:d},{:d}", utc_text(place.time.utc),
                  place.time.text(), text_cell(place.experiment->bird), seen.phase,
                  name_of(seen.phase_kind), unless_zero(place.bout), seen.syllable,
                  text_cell(seen.label), unless_zero(std::int64_t{start.trigger}),
                  unless_zero(seen.hz), unless_zero(seen.threshold_hz()), start.met,
                  unless_zero(seen.trial), seen.is_hit, seen.is_catch);
  if (trial != nullptr) {
    row += fmt::format(",{:g}", trial->strength);
    for (const AlterationField& field : alteration_fields())
      row += fmt::format(",{:g}", trial->applied.*field.field);
  } else {
    row.append(1 + alteration_fields().size(), ',');
  }
  row += fmt::format(",{},{:.2f},",
                     trial != nullptr && trial->stimulus ? text_cell(trial->stimulus->file) : "",
                     1000 * start.onset_s);
  row += place.sung ? fmt::format("{},{},{},", text_cell(place.sung->file), place.sung->frame,
                                  place.sung->channel)
                    : ",,,";
  row += place.heard ? fmt::format("{},{}", text_cell(place.heard->file), place.heard->frame) : ",";
  return row;
}

constexpr std::string_view last_headings =
    ",experiment,position,feature,threshold,context,catch_bout\n";

std::string last_cells_of(const ScannedPlace& place, const event::Judgement& seen) {
  return fmt::format(",{},{},{},{},{},{:d}\n", place.experiment->number,
                     place.position ? std::to_string(*place.position) : "",
                     seen.threshold != 0 ? name_of(seen.feature) : "", unless_zero(seen.threshold),
                     text_cell(seen.context), seen.in_catch_bout);
}

}  // namespace

RowTables::RowTables(std::ostream& renditions, std::ostream& trials)
    : renditions_(renditions), trials_(trials) {
  renditions_ << headings() << ",sung_ms,level_db,masked,interval_ms" << last_headings;
  trials_ << headings() << ",duration_ms,limited_db,loop_ms,heard_db" << last_headings;
}

void RowTables::on_rendition(const ScannedRendition& sung) {
  const event::Rendition& each = sung.rendition;
  renditions_ << cells_of(sung, each, {each.trigger, each.met, sung.onset_s},
                          sung.began != nullptr ? &sung.began->trial : nullptr)
              << fmt::format(",{},{},{:d},{}", if_known(each.sung_ms), if_known(each.level_db),
                             each.masked, if_known(each.interval_ms))
              << last_cells_of(sung, each);
}

void RowTables::on_trial(const ScannedTrial& trial) {
  const event::TrialHeard echo = trial.echo.value_or(event::TrialHeard{});
  trials_ << cells_of(trial, trial.trial, trial.start, &trial.trial)
          << (trial.seconds ? fmt::format(",{:.2f},{:g}", 1000 * *trial.seconds, trial.limited_db)
                            : ",,")
          << fmt::format(",{},{}", if_known(echo.loop_ms), if_known(echo.heard_db))
          << last_cells_of(trial, trial.trial);
}

}  // namespace syrinx
