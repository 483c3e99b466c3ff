#include "analysis/syllables/label_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "analysis/syllables/label_file.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

/// `fit` leaves a NAME.csv too.
bool holds_gestures(const Path& path) {
  std::string header;
  return std::getline(std::ifstream(path), header) && header.starts_with("time,");
}

std::vector<Path> label_files_for(const Path& song, const Path& folder) {
  std::vector<Path> found;
  for (const Path& stem : {song.filename(), song.stem()}) {
    for (const char* ending : {".csv", ".txt", ".audacity.txt", ".not.mat", ".TextGrid",
                               ".textgrid", ".Table.1.selections.txt", ".selections.txt"}) {
      const Path path = (folder.empty() ? song.parent_path() : folder) / (stem.string() + ending);
      if (std::error_code missing;
          std::filesystem::is_regular_file(path, missing) && !holds_gestures(path))
        found.push_back(path);
    }
  }
  return found;
}

}  // namespace

std::optional<Labels> labels_for(const Path& song, const Path& folder, const Excerpt& excerpt,
                                 std::vector<std::string>& warnings) {
  const std::vector<Path> files = label_files_for(song, folder);
  if (files.empty()) return std::nullopt;
  const Path& file = *std::ranges::max_element(
      files, {}, [](const Path& path) { return std::filesystem::last_write_time(path); });
  if (files.size() > 1)
    warnings.push_back(fmt::format("{} has {} files of labels; the newest, {}, was used",
                                   song.string(), files.size(), file.filename().string()));
  Labels labels = read_labels(file);
  SoundFileReader sound(song);
  if (!labels.empty() && labels.back().offset_s > sound.seconds())
    sound.skip_to(INT64_MAX);  // Its header may be wrong.
  const double seconds =
      sound.position() > 0 ? static_cast<double>(sound.position()) / sound.rate() : sound.seconds();
  std::ranges::move(fit_labels_to_sound(labels, seconds, file.string()),
                    std::back_inserter(warnings));
  std::erase_if(labels, [&](const Label& label) {
    return label.onset_s < excerpt.from_s || label.offset_s > excerpt.to_s.value_or(INFINITY);
  });
  for (Label& label : labels) {
    label.onset_s -= excerpt.from_s;
    label.offset_s -= excerpt.from_s;
  }
  return labels;
}

}  // namespace syrinx
