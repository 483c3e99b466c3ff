// A Sound that Praat has saved as a text file, long or short. Both hold the same numbers in the
// same order: the long form only puts a name before each.
#include <algorithm>
#include <cmath>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/sound_files/file_window.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {
namespace {

class PraatNumbers {
 public:
  explicit PraatNumbers(std::string_view text) : rest_(text) {}

  /// Empty at the end.
  std::optional<double> next() {
    while (!rest_.empty()) {
      std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
      ++line_;
      line = trimmed(line.substr(0, line.find('!')));
      if (line.empty() || line.ends_with(':') || line.ends_with('"')) continue;
      if (const auto number = parse_number(line.substr(line.find('=') + 1))) return number;
      throw BadInput("line {}: expected a number, got '{}'", line_, printable(line));
    }
    return std::nullopt;
  }

 private:
  std::string_view rest_;
  std::size_t line_ = 0;
};

class PraatDecoder final : public SoundDecoder {
 public:
  explicit PraatDecoder(std::string_view text) {
    const std::string_view head = text.substr(0, 200);
    if (head.find("\"ooTextFile") == std::string_view::npos ||
        head.find("\"Sound") == std::string_view::npos)
      throw BadInput("expected a Sound that Praat saved as a text file");
    PraatNumbers numbers(text);
    // xmin, xmax, nx, dx, x1, and the same five for the channels.
    std::array<double, 10> grid{};
    for (double& value : grid) value = numbers.next().value_or(NAN);
    const double frames = grid[2];
    const double rows = grid[7];
    const auto is_count = [](double value) {
      return value >= 1 && value < 1e9 && value == std::floor(value);
    };
    if (!is_count(frames) || !is_count(rows) || !(grid[3] > 0))
      throw BadInput("its header is truncated or corrupt: expected nx, dx and ny over 0");
    while (const std::optional<double> sample = numbers.next())
      samples_.push_back(static_cast<float>(std::clamp(*sample, -3e38, 3e38)));

    // dx is rounded, where the rate was most likely whole.
    rate = 1 / grid[3];
    if (std::abs(rate - std::round(rate)) < 1e-3) rate = std::round(rate);
    channels = static_cast<std::size_t>(rows);
    row_ = static_cast<std::size_t>(frames);
    truncated = samples_.size() < row_ * channels;
    if (samples_.size() > row_ * channels || samples_.size() <= row_ * (channels - 1))
      throw BadInput("expected {} samples, as its header says, got {}", row_ * channels,
                     samples_.size());
    expected_frames = static_cast<std::int64_t>(samples_.size() - row_ * (channels - 1));
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t count =
        std::min<std::size_t>(samples.size() / channels, expected_frames - frame_);
    for (std::size_t i = 0; i < count * channels; ++i)
      samples[i] = samples_[i % channels * row_ + frame_ + i / channels];
    frame_ += count;
    return count;
  }

 private:
  std::vector<float> samples_;  ///< One channel after another.
  std::size_t row_ = 0, frame_ = 0;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_praat(const Path& path) {
  if (FileWindow(path).bytes_at(0, 12) == "ooBinaryFile")
    throw BadInput("{}: it is in Praat's binary form; save it as a text file or a WAV",
                   path.string());
  const std::string text = read_text(path);
  return about(path.string(), [&] { return std::make_unique<PraatDecoder>(text); });
}

}  // namespace syrinx
