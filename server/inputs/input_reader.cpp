#include "server/inputs/input_reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/inputs/channel_choice.hpp"
#include "server/inputs/table_reader.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

/// One input, or several side by side. It ends with the shortest: recorders that write a file for
/// each channel do not always end them on the same frame.
class SoundSignalReader final : public SignalReader {
 public:
  SoundSignalReader(std::vector<SoundInput> inputs, Layout layout, InputHints hints,
                    std::string name)
      : inputs_(std::move(inputs)),
        waiting_(inputs_.size()),
        layout_(std::move(layout)),
        hints_(std::move(hints)),
        name_(std::move(name)) {
    std::size_t channels = 0;
    for (const SoundInput& input : inputs_) channels += input.channels();
    if (channels != layout_.size())
      throw BadUsage("{}: expected a layout for {} channels, got '{}'", name_, channels,
                     layout_.text());
  }

  Signal read() override {
    std::size_t frames = SIZE_MAX;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (waiting_[i].empty()) waiting_[i] = inputs_[i].read();
      frames = std::min(frames, waiting_[i].size() / inputs_[i].channels());
    }
    Signal block{layout_, static_cast<float>(inputs_.front().rate()),
                 std::vector<float>(frames * layout_.size())};
    for (std::size_t i = 0, column = 0; i < inputs_.size(); column += inputs_[i++].channels()) {
      const std::size_t channels = inputs_[i].channels();
      for (std::size_t frame = 0; frame < frames; ++frame)
        std::copy_n(&waiting_[i][frame * channels], channels,
                    &block.samples[frame * layout_.size() + column]);
      waiting_[i] = waiting_[i].subspan(frames * channels);
    }
    return about(name_, [&] { return checked(std::move(block), hints_); });
  }

  [[nodiscard]] double seconds() const override { return inputs_.front().seconds(); }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> all;
    for (const SoundInput& input : inputs_)
      std::ranges::copy(input.flaws(), std::back_inserter(all));
    return all;
  }

  [[nodiscard]] const SoundInput& first() const { return inputs_.front(); }

 private:
  std::vector<SoundInput> inputs_;
  std::vector<std::span<const float>> waiting_;
  Layout layout_;
  InputHints hints_;
  std::string name_;
};

/// Each is brought to the highest of the rates.
std::vector<SoundInput> side_by_side(const std::vector<Path>& files, const Excerpt& excerpt,
                                     SoundInput::Form form) {
  constexpr double greatest_difference_s = 0.1;
  double rate = 0;
  for (const Path& file : files) rate = std::max(rate, SoundInput({file}, excerpt, form).rate());
  form.rate = rate;
  std::vector<SoundInput> inputs;
  for (const Path& file : files) {
    const double seconds = inputs.emplace_back(std::vector{file}, excerpt, form).seconds();
    if (std::abs(seconds - inputs.front().seconds()) > greatest_difference_s)
      throw BadInput("{}: expected {:.3f} s, as {} has, got {:.3f} s", file.string(),
                     inputs.front().seconds(), files.front().string(), seconds);
  }
  return inputs;
}

/// An acquisition system saves many channels, and the song is seldom the first.
void check_channels_are_chosen(const Path& path, std::size_t chosen) {
  if (!has_extension(path, ".rhd") && path.filename() != open_ephys_samples) return;
  const SoundFileReader file(path);
  if (file.channels() > chosen)
    throw BadUsage(
        "{0}: expected a --layout that picks its channels, such as --layout emg_left={1}; it has "
        "{2}",
        path.string(), printable(file.names().front().native), list_of_channels(file));
}

}  // namespace

Input open_input(std::span<const std::string> names, const InputHints& hints,
                 const Excerpt& excerpt) {
  const std::vector<Path> files = sound_files_in(names);
  const std::string name =
      names.size() > 4 ? names.front() + " and others" : fmt::format("{}", fmt::join(names, ", "));
  if (files.size() == 1 && !is_sound_file(files.front())) {
    if (excerpt.channel)
      throw BadUsage("{}: a table has no --channel; --layout chooses its columns", name);
    return {open_table(TextLines::of_file(files.front()), hints, excerpt)};
  }
  const ChannelChoice choice(hints.layout.empty() ? "sound" : hints.layout);
  if (choice.picks.empty() && !excerpt.channel)
    check_channels_are_chosen(files.front(), split(choice.layout, ':').size());
  if (hints.layout.empty() && !excerpt.channel && files.front() == names.front()) {
    const bool is_mono = SoundFileReader(files.front()).channels() == 1;
    throw BadUsage(
        "{}: a sound file does not name its channels: expected --layout, such as --layout {}", name,
        is_mono ? "sound" : "sound:pressure:emg_left:emg_right, or --channel for a song's");
  }
  Layout layout = about(name, [&] { return Layout::parse(choice.layout); });
  const SoundInput::Form form{
      .is_song = layout.text() == "sound", .file_rate = hints.rate, .picks = choice.picks};
  if (excerpt.channel && (!form.is_song || !form.picks.empty()))
    throw BadUsage("expected --channel or a --layout of several channels, not both");

  std::vector<SoundInput> inputs;
  if (files.size() > 1 && !form.is_song && form.picks.empty() &&
      SoundFileReader(files.front()).channels() < layout.size())
    inputs = side_by_side(files, excerpt, form);
  else
    inputs.emplace_back(files, excerpt, form);
  const bool is_sequence = inputs.size() == 1;
  auto reader =
      std::make_unique<SoundSignalReader>(std::move(inputs), std::move(layout), hints, name);
  const SoundInput* sound = is_sequence ? &reader->first() : nullptr;
  return {std::move(reader), sound};
}

}  // namespace syrinx
