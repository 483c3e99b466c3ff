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

std::string cells_of(const Rendition& each) {
  std::string row =
      fmt::format("{},{},{},{},{},{},{},{},{},{},{},{:d},{},{:d},{:d}", text_cell(each.time.utc),
                  each.time.local_text(), text_cell(each.bird), each.phase.number,
                  text_cell(each.phase.kind), unless_zero(each.bout), each.syllable,
                  text_cell(each.label), unless_zero(std::int64_t{each.trigger}),
                  unless_zero(each.pitch_hz), unless_zero(each.threshold_hz), each.met,
                  unless_zero(each.trial), each.is_hit, each.is_catch);
  if (each.trial > 0) {
    row += fmt::format(",{:g}", each.strength);
    for (const AlterationField& field : alteration_fields())
      row += fmt::format(",{:g}", each.applied.*field.field);
  } else {
    row.append(1 + alteration_fields().size(), ',');
  }
  row += fmt::format(",{},{:.2f},", text_cell(each.stimulus), 1000 * each.onset_s);
  row += each.sung ? fmt::format("{},{},{},", text_cell(each.sung->file), each.sung->frame,
                                 each.sung->channel)
                   : ",,,";
  row += each.heard ? fmt::format("{},{}", text_cell(each.heard->file), each.heard->frame) : ",";
  return row;
}

}  // namespace

std::string text_cell(std::string_view text) {
  return text.find_first_of("=+-@\t\r") == 0 ? csv_cell("'" + std::string(text)) : csv_cell(text);
}

RowTables::RowTables(std::ostream& renditions, std::ostream& trials)
    : renditions_(renditions), trials_(trials) {
  renditions_ << headings() << '\n';
  trials_ << headings() << ",duration_ms,limited_db\n";
}

void RowTables::on_rendition(const Rendition& rendition) {
  renditions_ << cells_of(rendition) << '\n';
}

void RowTables::on_trial(const Trial& trial) {
  trials_ << cells_of(trial.start)
          << (trial.seconds ? fmt::format(",{:.2f},{:g}\n", 1000 * *trial.seconds, trial.limited_db)
                            : ",,\n");
}

}  // namespace syrinx
