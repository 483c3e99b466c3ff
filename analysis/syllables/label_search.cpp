#include "analysis/syllables/label_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "analysis/syllables/label_file.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/inputs/sound_input.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

/// `fit` leaves a NAME.csv too.
bool holds_gestures(const Path& path) {
  std::string header;
  return std::getline(std::ifstream(path), header) && header.starts_with("time,");
}

std::vector<Path> label_files_in(const Path& folder, const Path& song) {
  std::set<Path> found;
  for (const Path& stem : {song.filename(), song.stem()}) {
    for (const char* ending :
         {".csv", ".CSV", "_annotations.csv", "_annotations.CSV", ".txt", ".TXT", ".audacity.txt",
          ".not.mat", ".TextGrid", ".textgrid", ".Table.1.selections.txt", ".selections.txt"}) {
      const Path path = folder / (stem.string() + ending);
      const auto is_same = [&](const Path& known) { return equivalent(known, path); };
      if (std::error_code missing; std::filesystem::is_regular_file(path, missing) &&
                                   !holds_gestures(path) && std::ranges::none_of(found, is_same))
        found.insert(path);
    }
  }
  return {found.begin(), found.end()};
}

constexpr const char* owners_file = ".songs-of-syrinx-label";

}  // namespace

std::string identity_of(const Path& song) {
  std::string head(1U << 20U, ' ');
  head.resize(std::ifstream(song, std::ios::binary).read(head.data(), std::ssize(head)).gcount());
  return sha256_of(head);
}

LabelOwners read_owners(const Path& folder) {
  LabelOwners owners;
  std::ifstream file(folder / owners_file);
  std::string identity;
  for (Path labels; file >> identity >> labels;) owners[labels] = identity;
  return owners;
}

void write_owners(const Path& folder, const LabelOwners& owners) {
  write_text(folder / owners_file, [&](std::ostream& file) {
    for (const auto& [labels, identity] : owners) file << identity << ' ' << labels << '\n';
  });
}

LabelFinder::LabelFinder(LabelSource source, const Excerpt& excerpt, std::size_t songs,
                         std::vector<std::string>& warnings)
    : source_(std::move(source)),
      excerpt_(excerpt),
      is_table_(std::filesystem::is_regular_file(source_.place)),
      is_shared_(is_table_ && songs > 1),
      warnings_(warnings),
      owners_(source_.place.empty() ? LabelOwners() : read_owners(source_.place)) {}

/// Songs of one name have their labels in folders that are named as their own are.
std::vector<Path> LabelFinder::files_for(const Path& song) const {
  if (is_table_) return {source_.place};
  if (source_.place.empty()) return label_files_in(song.parent_path(), song);
  const Path place = source_.place;
  std::vector<Path> files = label_files_in(place / own_folder_of(song), song);
  if (files.empty()) files = label_files_in(place, song);
  std::erase_if(files, [&](const Path& file) {
    const auto owner = owners_.find(file.lexically_relative(place));
    if (owner == owners_.end() || owner->second == identity_of(song)) return false;
    warnings_.push_back(fmt::format("{}: it was made for another song than '{}', and was not used",
                                    file.string(), song.string()));
    return true;
  });
  return files;
}

std::optional<Labels> LabelFinder::labels_for(const Path& song) {
  const std::vector<Path> files = files_for(song);
  if (files.empty()) return std::nullopt;
  const Path& file = *std::ranges::max_element(
      files, {}, [](const Path& path) { return std::filesystem::last_write_time(path); });
  if (files.size() > 1)
    warnings_.push_back(fmt::format("{}: it has {} files of labels; the newest, '{}', was used",
                                    song.string(), files.size(), file.filename().string()));
  const Path& first = served_.try_emplace(is_table_ ? song.filename() : file, song).first->second;
  if (first != song && first.filename() == song.filename() &&
      identity_of(first) != identity_of(song))
    throw BadUsage(
        "{} could be the labels of {} or of {}: expected each day's labels beside its songs, or in "
        "a "
        "folder named as theirs is",
        file.string(), first.string(), song.string());
  SoundFileReader sound(song);
  Labels labels = read_labels(file, {song.filename(), sound.rate(), excerpt_.channel.value_or(1),
                                     source_.column, is_shared_, &warnings_});
  if (labels.empty() && is_shared_) return std::nullopt;
  if (!labels.empty() && labels.back().offset_s > sound.seconds())
    sound.skip_to(INT64_MAX);  // Its header may be wrong.
  const double seconds =
      sound.position() > 0 ? static_cast<double>(sound.position()) / sound.rate() : sound.seconds();
  std::ranges::move(fit_labels_to_sound(labels, seconds, file.string()),
                    std::back_inserter(warnings_));
  std::erase_if(labels, [&](const Label& label) {
    return label.onset_s < excerpt_.from_s || label.offset_s > excerpt_.to_s.value_or(INFINITY);
  });
  for (Label& label : labels) {
    label.onset_s -= excerpt_.from_s;
    label.offset_s -= excerpt_.from_s;
  }
  return labels;
}

}  // namespace syrinx
