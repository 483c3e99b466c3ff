#include "analysis/report/sound_index.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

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

bool SoundIndex::needs(std::string_view text) {
  return text.starts_with(R"({"event":"file)") || text.starts_with(R"({"event":"take")");
}

void SoundIndex::add(const LogLine& line) {
  Run& run = runs_[line.at("run")];
  if (line.at("event") == "take") {
    run.takes[line.at("frame")] = {line.at("take"), line.at("position")};
    return;
  }
  const std::string path = line.at("path");
  if (line.at("event") == "file_end") {
    if (const auto ended = unfinished_.extract(path))
      ended.mapped()->frames = line.at("frames").get<std::int64_t>();
    return;
  }
  const std::string layout = line.value("layout", "sound");
  const std::vector<std::string_view> channels = split(layout, ':');
  const auto sound = std::ranges::find(channels, "sound");
  if (sound == channels.end()) return;
  Files* files = line.at("holds") == "audio" ? &run.audio : &run.direct;
  if (line.at("holds") == "input") files = &run.inputs[line.at("take")];
  File& file = (*files)[line.at("first")];
  file = {path, line.at("rate"), static_cast<int>(sound - channels.begin()) + 1};
  unfinished_[path] = &file;
}

std::optional<SoundPlace> SoundIndex::find(const Files& files, std::int64_t frame) const {
  const auto after = files.upper_bound(frame);
  if (after == files.begin()) return std::nullopt;
  const auto& [first, file] = *std::prev(after);
  if (file.frames && frame >= first + *file.frames) return std::nullopt;
  return SoundPlace{record_.native() + '/' + file.path, frame - first, file.rate, file.channel};
}

/// The direct track is on the run's own frames. An input is on its sender's, which are counted
/// from the start of its take, with no allowance for drift.
std::optional<SoundPlace> SoundIndex::sung(int run, Frame frame, double rate) const {
  const auto found = runs_.find(run);
  if (found == runs_.end()) return std::nullopt;
  const auto& [audio, direct, inputs, takes] = found->second;
  if (auto place = find(direct, frame); place || inputs.empty()) return place;
  const auto after = takes.upper_bound(frame);
  const auto [began, take] = after == takes.begin()
                                 ? std::pair<const Frame, Take>{0, {inputs.begin()->first, 0}}
                                 : *std::prev(after);
  const auto files = inputs.find(take.number);
  if (files == inputs.end()) return std::nullopt;
  const double seconds = static_cast<double>(frame - began) / rate;
  return find(files->second,
              take.position + std::llround(seconds * files->second.begin()->second.rate));
}

std::optional<SoundPlace> SoundIndex::heard(int run, Frame frame) const {
  const auto found = runs_.find(run);
  return found == runs_.end() ? std::nullopt : find(found->second.audio, frame);
}

}  // namespace syrinx
