// One channel of a sound file or a folder of them, for analysis. It is read from the disk at each
// pass.
#pragma once

#include <string>
#include <vector>

#include "analysis/measure/sound_reader.hpp"
#include "server/inputs/sound_input.hpp"

namespace syrinx {

/// Every call can throw BadInput.
class Recording final : public SoundReader {
 public:
  Recording(const Path& path, const Excerpt& excerpt);

  void rewind() override { input_.rewind(); }
  std::span<const float> read() override { return input_.read(); }

  /// What is wrong with it, short of being unreadable. Complete after any whole pass.
  [[nodiscard]] const std::vector<std::string>& flaws() const { return input_.flaws(); }
  /// The path, and the channel if there are several.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] double file_rate() const { return input_.lowest_rate(); }

 private:
  SoundInput input_;
  std::string name_;
};

}  // namespace syrinx
