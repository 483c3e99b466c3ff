#include "clients/cli/label_folder.hpp"

#include <fmt/ranges.h>
#include <fstream>
#include <sstream>

#include "analysis/syllables/label_file.hpp"
#include "protocol/bad_input.hpp"
#include "server/disk/shallow_json.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/inputs/sound_input.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr const char* written_file = ".written-by-syrinx-label";
constexpr const char* kinds_file = ".kinds-of-syrinx-label";

std::string bytes_of(const Path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace

LabelFolder::LabelFolder(Path folder, std::span<const Path> songs, bool is_csv)
    : folder_(std::move(folder)), is_csv_(is_csv), owners_(read_owners(folder_)) {
  const std::vector<Path> names = distinct_names(songs);
  for (std::size_t i = 0; i < songs.size(); ++i) {
    const std::string identity = identity_of(songs[i]);
    const auto is_anothers = [&](const Path& file) {
      return owners_.contains(file) && owners_[file] != identity && exists(folder_ / file);
    };
    Path file = names[i].string() + (is_csv ? ".csv" : ".txt");
    if (is_anothers(file)) file = own_folder_of(songs[i]) / file.filename();
    if (is_anothers(file))
      throw BadInput(
          "{} has the labels of another song than {}; remove it, or choose another folder",
          (folder_ / file).string(), songs[i].string());
    owners_[files_[songs[i]] = file] = identity;
  }
  make_folder(folder_);
  read_memory();
}

void LabelFolder::read_memory() {
  std::ifstream earlier(folder_ / written_file);
  for (std::string line; std::getline(earlier, line);) written_.insert(line);
  if (!exists(folder_ / kinds_file)) return;
  try {
    const Json json = parse_shallow<Json>(bytes_of(folder_ / kinds_file));
    json.at("renames").get_to(renames);
    for (const Json& kind : json.at("kinds"))
      kinds.push_back({kind.at("name"), kind.at("shape"), kind.at("radius")});
  } catch (const std::exception&) {
    throw BadInput("{} cannot be read; remove it to sort the kinds afresh",
                   (folder_ / kinds_file).string());
  }
}

bool LabelFolder::has_others() const {
  std::set<Path> own;
  for (const auto& [song, file] : files_) own.insert((folder_ / file).replace_extension());
  return std::ranges::any_of(
      std::filesystem::recursive_directory_iterator(
          folder_, std::filesystem::directory_options::skip_permission_denied),
      [&](const auto& entry) {
        Path file = entry.path();
        return (file.extension() == ".csv" || file.extension() == ".txt") &&
               is_sound_file(file.replace_extension()) && !own.contains(file);
      });
}

void LabelFolder::write(const Labelling& labelling, Report& report) {
  for (const LabelledFile& song : labelling.songs) {
    const Path path = folder_ / files_.at(song.path);
    const std::string text = is_csv_ ? csv_text(song.labels) : audacity_text(song.labels);
    written_.insert(sha256_of(text));
    if (exists(path) && !written_.contains(sha256_of(bytes_of(path))) && file_size(path) > 0) {
      report.warnings.push_back(fmt::format(
          "{}: it has labels of someone's own, and was left as it is; remove it to have new ones",
          path.string()));
      continue;
    }
    make_folder(path.parent_path());
    write_text(path, [&](std::ostream& file) { file << text; });
    report.json["files"].push_back(path.string());
  }
  write_text(folder_ / written_file,
             [&](std::ostream& file) { file << fmt::format("{}\n", fmt::join(written_, "\n")); });
  write_owners(folder_, owners_);
  Json memory{{"renames", renames}, {"kinds", Json::array()}};
  for (const KnownKind& kind : labelling.kinds)
    memory["kinds"].push_back(
        {{"name", kind.name}, {"shape", kind.shape}, {"radius", kind.radius}});
  write_text(folder_ / kinds_file, [&](std::ostream& file) { file << memory << '\n'; });
}

}  // namespace syrinx
