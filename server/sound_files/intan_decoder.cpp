// Intan's .rhd, as its application note "RHD data file formats" has it: a header, and then blocks
// in which each channel's samples lie together. Amplifiers are in microvolts, and the rest in
// volts.
#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/bytes.hpp"
#include "server/sound_files/file_window.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {
namespace {

constexpr std::uint32_t rhd_magic = 0xC6912702;

/// In the order of their place in a block.
enum class RhdSignal : std::uint8_t { amplifier, auxiliary, supply, adc, digital_in, digital_out };

class RhdFields {
 public:
  explicit RhdFields(FileWindow& file) : file_(file) {}

  template <class Number>
  Number number() {
    const std::string bytes = take(sizeof(Number));
    return number_at<Number>(std::span(bytes), 0);
  }
  /// Qt's: a length in bytes, and UTF-16. Channels' names are ASCII.
  std::string text() {
    const auto size = number<std::uint32_t>();
    if (size == UINT32_MAX) return "";
    const std::string wide = take(size);
    std::string narrow;
    for (std::size_t i = 0; i + 1 < wide.size(); i += 2) narrow += wide[i + 1] == 0 ? wide[i] : '?';
    return narrow;
  }
  std::string take(std::int64_t size) {
    if (at_ + size > file_.file_size()) throw BadInput("it is truncated, within its header");
    at_ += size;
    return file_.bytes_at(at_ - size, size);
  }
  [[nodiscard]] std::int64_t position() const { return at_; }

 private:
  FileWindow& file_;
  std::int64_t at_ = 0;
};

struct RhdHeader {
  std::size_t block_frames = 0;
  double rate = 0;
  int temperatures = 0, board_mode = 0;
  std::array<std::vector<ChannelName>, 6> enabled;  ///< By RhdSignal.
  std::int64_t size = 0;
};

void read_signal_group(RhdFields& fields, RhdHeader& header) {
  fields.text();
  fields.text();
  const bool is_enabled = fields.number<std::int16_t>() != 0;
  const int count = fields.number<std::int16_t>();
  fields.take(2);
  for (int i = 0; is_enabled && i < count; ++i) {
    ChannelName name{fields.text(), fields.text()};
    fields.take(4);  // Its places in two orders.
    const auto signal = fields.number<std::uint16_t>();
    const bool is_saved = fields.number<std::int16_t>() != 0;
    fields.take(20);  // Its chip, its spike trigger and its impedance.
    if (signal >= header.enabled.size())
      throw BadInput("its header is corrupt: {} is no type of signal", signal);
    if (is_saved) header.enabled[signal].push_back(std::move(name));
  }
}

RhdHeader read_rhd_header(FileWindow& file) {
  RhdFields fields(file);
  if (fields.number<std::uint32_t>() != rhd_magic)
    throw BadInput("expected an Intan .rhd file, but it does not begin as one");
  const int major = fields.number<std::int16_t>();
  const std::pair<int, int> version{major, fields.number<std::int16_t>()};
  RhdHeader header;
  header.block_frames = major > 1 ? 128 : 60;
  header.rate = fields.number<float>();
  if (!(header.rate > 0)) throw BadInput("its header is corrupt: its rate is {}", header.rate);
  fields.take(36);  // The filters, and the impedance test.
  for (int note = 0; note < 3; ++note) fields.text();
  if (version >= std::pair{1, 1}) header.temperatures = fields.number<std::uint16_t>();
  if (version >= std::pair{1, 3}) header.board_mode = fields.number<std::int16_t>();
  if (major > 1) fields.text();  // The reference channel.
  for (int groups = fields.number<std::int16_t>(); groups > 0; --groups)
    read_signal_group(fields, header);
  header.size = fields.position();
  return header;
}

class IntanDecoder final : public SoundDecoder {
 public:
  explicit IntanDecoder(const Path& path) : file_(path), header_(read_rhd_header(file_)) {
    using enum RhdSignal;
    const std::size_t frames = header_.block_frames;
    block_bytes_ = 4 * frames;
    add_columns(amplifier, {0, 1, 32768, 0.195});
    add_columns(auxiliary, {0, 4, 0, 37.4e-6});
    block_bytes_ += 2 * (enabled(supply).size() + header_.temperatures);
    add_columns(adc, adc_column());
    for (const RhdSignal digital : {digital_in, digital_out})
      block_bytes_ += enabled(digital).empty() ? 0 : 2 * frames;

    const auto bytes = static_cast<std::size_t>(file_.file_size() - header_.size);
    if (bytes == 0)
      throw BadInput(
          "it is a header alone; save the recording in the Traditional Intan File Format");
    if (columns_.empty()) throw BadInput("it has no amplifier, auxiliary or analog channel");
    rate = header_.rate;
    channels = columns_.size();
    expected_frames = static_cast<std::int64_t>(bytes / block_bytes_ * frames);
    truncated = bytes % block_bytes_ != 0;
  }

  std::size_t read(std::span<float> samples) override {
    if (frame_ >= expected_frames) return 0;
    const std::size_t first = frame_ % header_.block_frames;
    const std::size_t count = std::min(samples.size() / channels, header_.block_frames - first);
    const std::string block = file_.bytes_at(
        header_.size + static_cast<std::int64_t>(frame_ / header_.block_frames * block_bytes_),
        block_bytes_);
    if (block.size() < block_bytes_) return 0;
    for (std::size_t frame = 0; frame < count; ++frame) {
      const auto stamp = number_at<std::uint32_t>(std::span(block), 4 * (first + frame));
      if (stamp != next_stamp_.value_or(stamp))
        repair = "its timestamps have a gap, so what follows that comes too early";
      next_stamp_ = stamp + 1;
      for (std::size_t i = 0; i < channels; ++i) {
        const Column& column = columns_[i];
        const double counts = number_at<std::uint16_t>(
            std::span(block), column.offset + 2 * ((first + frame) / column.frames_a_sample));
        samples[frame * channels + i] = static_cast<float>((counts - column.zero) * column.unit);
      }
    }
    frame_ += static_cast<std::int64_t>(count);
    return count;
  }

  bool seek(std::int64_t frame) override {
    if (frame <= expected_frames) frame_ = frame;
    return frame <= expected_frames;
  }

 private:
  struct Column {
    std::size_t offset, frames_a_sample;
    double zero, unit;
  };

  [[nodiscard]] const std::vector<ChannelName>& enabled(RhdSignal signal) const {
    return header_.enabled[static_cast<std::size_t>(signal)];
  }

  /// Mode 1 is the USB board at ±5 V, and 13 the Recording Controller.
  [[nodiscard]] Column adc_column() const {
    if (header_.board_mode == 1) return {0, 1, 32768, 152.59e-6};
    return header_.board_mode == 13 ? Column{0, 1, 32768, 312.5e-6} : Column{0, 1, 0, 50.354e-6};
  }

  void add_columns(RhdSignal signal, Column column) {
    for (const ChannelName& name : enabled(signal)) {
      column.offset = block_bytes_;
      block_bytes_ += 2 * header_.block_frames / column.frames_a_sample;
      columns_.push_back(column);
      names.push_back(name);
    }
  }

  FileWindow file_;
  RhdHeader header_;
  std::vector<Column> columns_;
  std::size_t block_bytes_ = 0;
  std::int64_t frame_ = 0;
  std::optional<std::uint32_t> next_stamp_;
};

}  // namespace

std::unique_ptr<SoundDecoder> open_intan(const Path& path) {
  return about(path.string(), [&] { return std::make_unique<IntanDecoder>(path); });
}

}  // namespace syrinx
