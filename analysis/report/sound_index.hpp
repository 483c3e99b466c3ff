// Where in a record's files the sound of a moment is.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis/record/record_folders.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {

struct SoundPlace {
  /// So long from `from_s` after this place, at the analysis rate. What the file does not reach is
  /// silence. Throws BadInput.
  [[nodiscard]] std::vector<float> read(double from_s, double seconds) const;

  std::string file;
  std::int64_t frame;  ///< Of that file.
  double rate;
  int channel;  ///< Counting from 1.
};

class SoundIndex {
 public:
  /// The record must outlive it.
  explicit SoundIndex(const RecordFiles& record) : record_(record) {}

  /// It has a use for the lines of sound files and takes.
  void add(const LogLine& line);

  /// What the bird sang, and what was played, at a frame of a run with that rate; if it was kept.
  [[nodiscard]] std::optional<SoundPlace> sung(RunId run, Frame frame,
                                               std::optional<Position> position, double rate) const;
  [[nodiscard]] std::optional<SoundPlace> heard(RunId run, Frame frame) const;

 private:
  struct File {
    std::string path;
    double rate;
    int channel;
    std::optional<std::int64_t> frames{};  ///< Unknown while it is open, and after a crash.
  };
  using Files = std::map<std::int64_t, File>;  ///< By their first frames.
  struct Take {
    std::uint64_t number;
    std::int64_t position;
  };
  struct Run {
    Files audio, direct;
    std::map<std::uint64_t, Files> inputs;  ///< By take. Only those with sound.
    std::map<Frame, Take> takes;
    bool direct_is_patches = false;
  };

  static std::optional<SoundPlace> find(const Files& files, std::int64_t frame);

  const RecordFiles& record_;
  std::map<RunId, Run> runs_;
  std::map<std::string, File*> unfinished_;
};

}  // namespace syrinx
