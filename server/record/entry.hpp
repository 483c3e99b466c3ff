// What is handed over to be written. docs/record.md describes the files that come of it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "server/disk/disk.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {

namespace entry {

/// Comes first for each run.
struct Begin {
  std::string voice;
  std::string clock;  ///< "card" or "render"
  int rate;
  std::shared_ptr<const VoiceSettings> settings;
  std::shared_ptr<const ExperimentConfig> experiment;  ///< Null if it has no experiment.
};
struct Audio {
  Frame first;
  std::vector<float> samples;
  bool is_direct_input = false;  ///< If not, it is what the voice played.
};
struct Input {
  std::uint64_t take;
  Position first;
  Signal signal;
  bool in_order;  ///< If not, a block may yet come that belongs before it.
};
/// Of a run, or of the daemon.
struct End {};
/// A file to be replaced, outside the record.
struct Save {
  Path path;
  std::string text;
};

}  // namespace entry

struct Entry {
  RunId run = 0;
  WallTime wall;  ///< A line has its own.
  /// An Event here is one that has no line of its own.
  std::variant<entry::End, entry::Begin, Event, entry::Audio, entry::Input, LogLine, entry::Save>
      what;
};

class RecordSink {
 public:
  virtual ~RecordSink() = default;
  virtual void add(Entry entry) = 0;
};

struct RecordOptions {
  [[nodiscard]] bool bouts() const { return mode == "bouts"; }

  std::string folder;  ///< Empty for no record.
  double rotate_s = 600;
  std::string mode = "continuous";  ///< Or "bouts".
  double pre_roll_s = 2;
  double post_roll_s = 2;
};

}  // namespace syrinx
