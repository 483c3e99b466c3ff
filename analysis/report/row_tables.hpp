// renditions.csv and trials.csv, written as the records are read.
#pragma once

#include <ostream>

#include "analysis/report/record_scan.hpp"

namespace syrinx {

/// A cell that no spreadsheet takes for a formula.
std::string text_cell(std::string_view text);

class RowTables final : public RecordListener {
 public:
  RowTables(std::ostream& renditions, std::ostream& trials);

  void on_rendition(const ScannedRendition& sung) override;
  void on_trial(const ScannedTrial& trial) override;

 private:
  std::ostream& renditions_;
  std::ostream& trials_;
};

}  // namespace syrinx
