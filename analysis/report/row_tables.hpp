// renditions.csv and trials.csv, written as the records are read.
#pragma once

#include <ostream>

#include "analysis/report/record_scan.hpp"
#include "analysis/syllables/label_file.hpp"

namespace syrinx {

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
