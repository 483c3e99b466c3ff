// Open Ephys's binary format. A recording's structure.oebin describes each stream, whose samples
// are interleaved in continuous/STREAM/continuous.dat. They come in the units that it names.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/bytes.hpp"
#include "server/sound_files/file_window.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {
namespace {

Path samples_of_stream(const Path& structure, const nlohmann::json& stream) {
  return structure.parent_path() / "continuous" / stream.at("folder_name").get<std::string>() /
         open_ephys_samples;
}

nlohmann::json stream_of(const Path& samples) {
  const Path structure =
      std::filesystem::canonical(samples).parent_path().parent_path().parent_path() /
      "structure.oebin";
  const nlohmann::json described = nlohmann::json::parse(read_text(structure));
  for (const nlohmann::json& stream : described.at("continuous")) {
    if (std::error_code missing;
        std::filesystem::equivalent(samples_of_stream(structure, stream), samples, missing))
      return stream;
  }
  throw BadInput("{} does not describe it", structure.string());
}

class OpenEphysDecoder final : public SoundDecoder {
 public:
  OpenEphysDecoder(const Path& path, const nlohmann::json& stream) : file_(path) {
    rate = stream.at("sample_rate").get<double>();
    for (const nlohmann::json& channel : stream.at("channels")) {
      names.push_back({channel.at("channel_name").get<std::string>(), ""});
      units_.push_back(channel.at("bit_volts").get<double>());
    }
    channels = units_.size();
    if (channels == 0 || channels != stream.at("num_channels").get<std::size_t>())
      throw BadInput("structure.oebin is corrupt: num_channels is not the number of its channels");
    frame_bytes_ = 2 * std::ssize(units_);
    expected_frames = file_.file_size() / frame_bytes_;
    truncated = file_.file_size() % frame_bytes_ != 0;
    for (const char* name : {"sample_numbers.npy", "timestamps.npy"})
      check_count(path.parent_path() / name);
  }

  std::size_t read(std::span<float> samples) override {
    const std::string bytes = file_.bytes_at(frame_ * frame_bytes_, 2 * samples.size());
    const std::size_t frames = bytes.size() / frame_bytes_;
    for (std::size_t i = 0; i < frames * channels; ++i)
      samples[i] = static_cast<float>(number_at<std::int16_t>(std::span(bytes), 2 * i) *
                                      units_[i % channels]);
    frame_ += static_cast<std::int64_t>(frames);
    return frames;
  }

  bool seek(std::int64_t frame) override {
    if (frame <= expected_frames) frame_ = frame;
    return frame <= expected_frames;
  }

 private:
  /// Frames are numbered in a NumPy file of 64-bit integers, whose name changed at version 0.6.
  void check_count(const Path& path) {
    if (!std::filesystem::is_regular_file(path)) return;
    FileWindow numbers(path);
    const std::string head = numbers.bytes_at(0, 64);
    if (head.find("<i8") == std::string::npos || head.size() < 10) return;
    const std::int64_t start = 10 + number_at<std::uint16_t>(std::span(head), 8);
    const std::int64_t count = (numbers.file_size() - start) / 8;
    if (count < 1) return;
    const auto number = [&](std::int64_t i) {
      const std::string bytes = numbers.bytes_at(start + 8 * i, 8);
      return number_at<std::uint64_t>(std::span(bytes), 0);
    };
    if (std::cmp_not_equal(number(count - 1) - number(0), count - 1))
      repair = "its sample numbers have a gap, so what follows that comes too early";
  }

  FileWindow file_;
  std::vector<double> units_;
  std::int64_t frame_bytes_ = 0, frame_ = 0;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_open_ephys(const Path& path) {
  return about(path.string(), [&] {
    try {
      return std::make_unique<OpenEphysDecoder>(path, stream_of(path));
    } catch (const nlohmann::json::exception& error) {
      throw BadInput("its structure.oebin is corrupt: {}", error.what());
    }
  });
}

}  // namespace syrinx
