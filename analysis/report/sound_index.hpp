// Where in a record's files the sound of a moment is.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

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
  explicit SoundIndex(Path record) : record_(std::move(record)) {}

  /// Whether `add` has a use for the line with this text.
  static bool needs(std::string_view text);
  void add(const LogLine& line);

  /// What the bird sang, and what was played, at a frame of a run with that rate; if it was kept.
  [[nodiscard]] std::optional<SoundPlace> sung(int run, Frame frame, double rate) const;
  [[nodiscard]] std::optional<SoundPlace> heard(int run, Frame frame) const;

 private:
  struct File {
    std::string path;
    double rate;
    int channel;
    std::optional<std::int64_t> frames{};  ///< Unknown while it is open, and after a crash.
  };
  using Files = std::map<std::int64_t, File>;  ///< By their first frames.
  struct Take {
    int number;
    std::int64_t position;
  };
  struct Run {
    Files audio, direct;
    std::map<int, Files> inputs;  ///< By take. Only those with sound.
    std::map<Frame, Take> takes;
  };

  [[nodiscard]] std::optional<SoundPlace> find(const Files& files, std::int64_t frame) const;

  Path record_;
  std::map<int, Run> runs_;
  std::map<std::string, File*> unfinished_;
};

}  // namespace syrinx
