#include "analysis/matlab/matlab_sound.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/matlab/matlab_file.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using Matrix = MatlabFile::Matrix;

bool is_rate(const Matrix& matrix) {
  constexpr std::array names{
      "fs", "sr", "rate", "srate", "samplerate", "samplingrate", "samplingfrequency"};
  std::string name = lowered(matrix.name);
  std::erase(name, '_');
  return matrix.rows * matrix.columns == 1 && std::ranges::count(names, name) > 0;
}

class MatlabDecoder final : public SoundDecoder {
 public:
  explicit MatlabDecoder(const Path& path) {
    MatlabFile file(path);
    const std::vector<Matrix>& all = file.matrices();
    const auto given = std::ranges::find_if(all, is_rate);
    if (given == all.end())
      throw BadInput("{}: expected its rate in a variable called fs", path.string());
    rate = file.numbers(given->name).front();
    if (!std::isfinite(rate) || rate < 1)
      throw BadInput("{}: expected a rate in {}, got {}", path.string(), given->name, rate);
    // A vector of times is as long as the sound.
    const Matrix& sound = *std::ranges::max_element(all, {}, [](const Matrix& each) {
      const std::string name = lowered(each.name);
      return name == "t" || name.starts_with("time") || is_rate(each) ? 0
                                                                      : each.rows * each.columns;
    });
    is_by_rows_ = sound.columns > sound.rows;
    channels = std::min(sound.rows, sound.columns);
    expected_frames = static_cast<std::int64_t>(std::max(sound.rows, sound.columns));
    if (channels == 0 || channels > 1024 || expected_frames < 2)
      throw BadInput("{}: expected a vector of samples beside {}", path.string(), given->name);
    numbers_ = file.numbers(sound.name);
    full_scale_ = sound.full_scale;
    if (std::ranges::count_if(all, [&](const Matrix& each) {
          return each.rows * each.columns == numbers_.size();
        }) > 1)
      repair = fmt::format("it has several vectors, and the sound was taken to be '{}'",
                           printable(sound.name));
  }

  std::size_t read(std::span<float> samples) override {
    const auto frames = static_cast<std::size_t>(expected_frames);
    const std::size_t count = std::min(samples.size() / channels, frames - position_);
    for (std::size_t i = 0; i < count * channels; ++i) {
      const std::size_t at =
          is_by_rows_ ? position_ * channels + i : i % channels * frames + position_ + i / channels;
      samples[i] = static_cast<float>(std::clamp(numbers_[at] / full_scale_, -1e30, 1e30));
    }
    position_ += count;
    return count;
  }

 private:
  std::vector<double> numbers_;
  double full_scale_ = 1;
  bool is_by_rows_ = false;  ///< Whether each channel is a row.
  std::size_t position_ = 0;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_matlab_sound(const Path& path) {
  return std::make_unique<MatlabDecoder>(path);
}

}  // namespace syrinx
