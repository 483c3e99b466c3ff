#include "analysis/report/sound_index.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/sound_reader.hpp"
#include "protocol/text.hpp"
#include "server/inputs/sound_input.hpp"

namespace syrinx {

std::vector<float> SoundPlace::read(double from_s, double seconds) const {
  const double start_s = static_cast<double>(frame) / rate + from_s;
  SoundInput input({Path(file)}, {channel, std::max(start_s, 0.0), start_s + seconds},
                   {.rate = analysis_rate});
  std::vector<float> sound(std::lround(std::max(-start_s, 0.0) * analysis_rate));
  for (auto part = input.read(); !part.empty(); part = input.read())
    sound.insert(sound.end(), part.begin(), part.end());
  sound.resize(std::lround(seconds * analysis_rate));
  return sound;
}

void SoundIndex::add(const LogLine& line) {
  Run& run = runs_[line.run];
  if (const auto* take = line.as<event::TakeBegan>())
    run.takes[line.frame.value_or(0)] = {take->take, std::llround(line.position.value_or(0))};
  if (const auto* ended = line.as<event::FileEnded>()) {
    if (const auto file = unfinished_.extract(ended->path)) file.mapped()->frames = ended->frames;
  }
  const auto* began = line.as<event::FileBegan>();
  if (began == nullptr) return;
  run.direct_is_patches = run.direct_is_patches || began->direct_delay;
  const std::string layout = began->layout.empty() ? "sound" : began->layout;
  const std::vector<std::string_view> channels = split(layout, ':');
  const auto sound = std::ranges::find(channels, "sound");
  if (sound == channels.end()) return;
  Files* files = began->holds == "audio" ? &run.audio : &run.direct;
  if (began->holds == "input") files = &run.inputs[began->take];
  File& file = (*files)[began->first];
  file = {record_.path_of(began->path), began->rate,
          static_cast<int>(sound - channels.begin()) + 1};
  unfinished_[began->path] = &file;
}

std::optional<SoundPlace> SoundIndex::find(const Files& files, std::int64_t frame) {
  const auto after = files.upper_bound(frame);
  if (after == files.begin()) return std::nullopt;
  const auto& [first, file] = *std::prev(after);
  if (file.frames && frame >= first + *file.frames) return std::nullopt;
  return SoundPlace{file.path, frame - first, file.rate, file.channel};
}

/// The direct track is on the run's own frames, and an input on its sender's. A line with no
/// position is of the card's own input, or of format 1, and is counted from the start of its take.
std::optional<SoundPlace> SoundIndex::sung(RunId run, Frame frame, std::optional<Position> position,
                                           double rate) const {
  const auto found = runs_.find(run);
  if (found == runs_.end()) return std::nullopt;
  const auto& [audio, direct, inputs, takes, direct_is_patches] = found->second;
  if (auto place = find(direct, frame); (place && !direct_is_patches) || inputs.empty())
    return place;
  const auto after = takes.upper_bound(frame);
  const auto [began, take] = after == takes.begin()
                                 ? std::pair<const Frame, Take>{0, {inputs.begin()->first, 0}}
                                 : *std::prev(after);
  const auto files = inputs.find(take.number);
  if (files == inputs.end()) return std::nullopt;
  const double seconds = static_cast<double>(frame - began) / rate;
  return find(files->second,
              position.value_or(take.position +
                                std::llround(seconds * files->second.begin()->second.rate)));
}

std::optional<SoundPlace> SoundIndex::heard(RunId run, Frame frame) const {
  const auto found = runs_.find(run);
  return found == runs_.end() ? std::nullopt : find(found->second.audio, frame);
}

}  // namespace syrinx
