#include "analysis/report/song_export.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/syllables/label_file.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "analysis/syllables/song_finder.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/requests.hpp"
#include "protocol/text.hpp"
#include "server/inputs/sound_input.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

constexpr double margin_s = 0.5;

/// A record has onsets alone, so the sound is cut into syllables again. Each takes the label of the
/// rendition that began with it, if any did.
Labels labels_of(std::span<const float> sound, const std::map<double, std::string>& onsets_s) {
  constexpr double leeway_s = 0.015;
  MemorySound reader(sound);
  const std::array levels{levels_over_background(reader)};
  Labels labels;
  for (const auto [from_ms, to_ms] : syllables_in(levels[0], steadiest_threshold_db(levels))) {
    Label& label =
        labels.emplace_back(Label{static_cast<double>(from_ms) / 1000,
                                  static_cast<double>(to_ms) / 1000, std::string(no_label)});
    const auto found = onsets_s.lower_bound(label.onset_s - leeway_s);
    if (found != onsets_s.end() && found->first < label.offset_s) label.name = found->second;
  }
  return labels;
}

}  // namespace

bool SongExport::wants(const std::string& bird, WallTime time) const {
  const bool has_enough =
      options_.most && written_.contains(bird) && written_.at(bird) >= *options_.most;
  return (options_.bird.empty() || options_.bird == bird) && time >= options_.since && !has_enough;
}

/// With no detector, the songs are looked for in all that the microphone heard.
void SongExport::on_file(const Path& file, const LogLine& line, const ScannedRun& run) {
  const auto& named = std::get<event::FileBegan>(line.what);
  const std::vector<std::string_view> channels = split(named.layout, ':');
  const auto channel = std::ranges::find(channels, "sound");
  if (channel == channels.end() || !wants(run.voice, line.time) ||
      (run.setup.experiment && run.setup.experiment->detector_file))
    return;
  std::vector<float> sound;
  try {
    check_voice_name(run.voice);
    const SoundFileReader whole(file);
    sound =
        SoundPlace{file, 0, whole.rate(), static_cast<int>(channel - channels.begin()) + 1}.read(
            0, whole.seconds());
  } catch (const BadInput& error) {
    damage_.emplace_back(error.what());
    return;
  }
  // A stream's file counts its sender's frames, and is named soon after it begins.
  constexpr double most_lead_s = 120;
  const double lead_s = static_cast<double>(line.frame.value_or(0)) / run.setup.rate -
                        static_cast<double>(named.first) / named.rate;
  const std::chrono::milliseconds lead(
      lead_s >= 0 && lead_s < most_lead_s ? std::llround(1000 * lead_s) : 0);
  for (const auto [first_ms, last_ms] : songs_in(sound)) {
    if (wants(run.voice, line.time) && found_[run.voice]++ % options_.every == 0)
      write_song(
          run.voice, line.time - lead + std::chrono::milliseconds(first_ms),
          std::span(sound).first(last_ms * samples_per_ms).subspan(first_ms * samples_per_ms));
  }
}

Path SongExport::write_song(const std::string& bird, WallTime time, std::span<const float> sound) {
  std::string name = utc_text(time).substr(0, 23);
  std::ranges::replace(name, ':', '-');
  Path file = Path(options_.folder) / bird / fmt::format("{}_{}Z.wav", bird, name);
  if (options_.most && exists(file)) return file;
  make_folder(file.parent_path());
  write_sound(file, sound, analysis_rate);
  ++written_[bird];
  return file;
}

/// A song that runs over the end of a file becomes two.
void SongExport::on_rendition(const ScannedRendition& rendition) {
  if (!rendition.sung || rendition.rendition.label.empty() ||
      !wants(rendition.experiment->bird, rendition.time.utc))
    return;
  std::vector<ScannedRendition>& song = songs_[rendition.experiment->bird];
  if (!song.empty()) {
    const ScannedRendition& last = song.back();
    if (last.bout != rendition.bout || !last.sung || last.sung->file != rendition.sung->file)
      end_song(song);
  }
  song.push_back(rendition);
}

void SongExport::on_record_end(const ScannedRuns& /*runs*/, const LocalTime& /*last*/) {
  for (auto& [bird, song] : songs_) end_song(song);
}

void SongExport::end_song(std::vector<ScannedRendition>& song) {
  const std::vector<ScannedRendition> renditions = std::exchange(song, {});
  if (renditions.empty() || renditions.size() < options_.least_renditions) return;
  const ScannedRendition& first = renditions.front();
  const std::optional<SoundPlace>& place = first.sung;
  if (!place || !wants(first.experiment->bird, first.time.utc) ||
      found_[first.experiment->bird]++ % options_.every != 0)
    return;

  std::map<double, std::string> onsets_s;
  for (const ScannedRendition& each : renditions) {
    if (each.sung)
      onsets_s[margin_s + static_cast<double>(each.sung->frame - place->frame) / place->rate +
               each.onset_s] = each.rendition.label;
  }
  std::vector<float> sound;
  try {
    check_voice_name(first.experiment->bird);
    sound = place->read(-margin_s, onsets_s.rbegin()->first + margin_s);
  } catch (const BadInput& error) {
    damage_.emplace_back(error.what());
    return;
  }
  const Path labels = write_song(first.experiment->bird, first.time.utc, sound).string() + ".csv";
  if (!exists(labels))  // It may have been corrected since.
    write_text(labels, [&](std::ostream& text) { text << csv_text(labels_of(sound, onsets_s)); });
}

}  // namespace syrinx
