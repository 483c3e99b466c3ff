#include "analysis/report/song_export.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/syllables/label_file.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/requests.hpp"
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

std::string label_of(const event::Rendition& rendition) {
  if (!rendition.label.empty()) return std::string(rendition.label);
  return rendition.trigger > 0 ? "target" : std::string(no_label);
}

}  // namespace

/// A song that runs over the end of a file becomes two.
void SongExport::on_rendition(const ScannedRendition& rendition) {
  if (!rendition.sung || (!options_.bird.empty() && rendition.experiment->bird != options_.bird))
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
  if (!place || found_[first.experiment->bird]++ % options_.every != 0) return;

  std::map<double, std::string> onsets_s;
  for (const ScannedRendition& each : renditions) {
    if (each.sung)
      onsets_s[margin_s + static_cast<double>(each.sung->frame - place->frame) / place->rate +
               each.onset_s] = label_of(each.rendition);
  }
  std::vector<float> sound;
  try {
    check_voice_name(first.experiment->bird);
    sound = place->read(-margin_s, onsets_s.rbegin()->first + margin_s);
  } catch (const BadInput& error) {
    damage_.emplace_back(error.what());
    return;
  }
  std::string name = utc_text(first.time.utc).substr(0, 23);
  std::ranges::replace_if(name, [](char letter) { return letter == ':' || letter == '/'; }, '-');
  const Path file = Path(options_.folder) / first.experiment->bird /
                    fmt::format("{}_{}Z.wav", first.experiment->bird, name);
  const Path labels = file.string() + ".csv";
  make_folder(file.parent_path());
  write_sound(file, sound, analysis_rate);
  if (!exists(labels))  // It may have been corrected since.
    write_text(labels, [&](std::ostream& text) { text << csv_text(labels_of(sound, onsets_s)); });
  ++written_[first.experiment->bird];
}

}  // namespace syrinx
