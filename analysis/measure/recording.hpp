// One channel of a sound file, for analysis. It is read from the disk at each pass.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/measure/sound_reader.hpp"
#include "server/files/disk.hpp"

namespace syrinx {

struct Excerpt {
  int channel = 1;
  double from_s = 0;
  std::optional<double> to_s{};
};

/// Takes whatever libsndfile reads, and EvTAF's .cbin. Every call can throw BadInput.
class Recording final : public SoundReader {
 public:
  Recording(Path path, const Excerpt& excerpt);
  ~Recording() override;

  void rewind() override;
  std::span<const float> read() override;

  /// What is wrong with it, short of being unreadable. Complete after any whole pass.
  [[nodiscard]] std::vector<std::string> flaws() const;
  /// The path, and the channel if there are several.
  [[nodiscard]] std::string name() const;

 private:
  struct Pass;

  Path path_;
  Excerpt excerpt_;
  std::unique_ptr<Pass> pass_;
  std::size_t clipped_ = 0;
  bool truncated_ = false;
};

}  // namespace syrinx
