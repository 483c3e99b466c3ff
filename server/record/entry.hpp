// What is handed over to be written. docs/record.md describes the files that come of it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "server/disk/disk.hpp"
#include "server/engine/event.hpp"

namespace syrinx {

inline constexpr int record_format = 1;

/// Numbers the runs of a record from 1. A run is one life of a voice in an engine. 0 is the daemon.
using RunId = std::uint64_t;

using Details = std::vector<std::pair<std::string, SettingValue>>;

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
/// Something that befell a voice or the daemon.
struct Remark {
  std::string event;
  std::optional<Frame> at;  ///< Empty for a run's latest frame, or for none.
  Details details{};
};
struct End {};
/// A file to be replaced, outside the record.
struct Save {
  Path path;
  std::string text;
};

}  // namespace entry

struct Entry {
  RunId run = 0;
  WallTime wall;
  std::variant<entry::End, entry::Begin, Event, entry::Audio, entry::Input, entry::Remark,
               entry::Save>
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
