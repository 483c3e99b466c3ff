#include "server/lab/lab_folder.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "protocol/text.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

constexpr const char* page_hashes_file = ".written-by-the-page";

/// Such a file has nothing that the page would not write again.
bool holds_plain_labels(const std::string& bytes) {
  return bytes.starts_with("onset_s,offset_s,label\n") && bytes.find('#') == std::string::npos;
}

}  // namespace

LabFolder::LabFolder(const Path& root) {
  make_folder(root);
  root_ = std::filesystem::canonical(root);
  std::ifstream file(root_ / page_hashes_file);
  for (std::string hash, name; file >> hash >> std::quoted(name);) written_[name] = hash;
}

Path LabFolder::path_of(const std::string& name) const {
  const std::vector<std::string_view> parts = split(name, '/');
  const auto is_odd = [](std::string_view part) { return part.empty() || part[0] == '.'; };
  std::error_code unreadable;
  const Path path = std::filesystem::weakly_canonical(root_ / name, unreadable);
  if (std::ranges::any_of(parts, is_odd) || !is_plain_text(name) || is_symlink(path) ||
      !path.string().starts_with((root_ / "").string()))
    throw BadInput("expected a file within the lab's folder, got '{}'", printable(name));
  return path;
}

std::vector<std::string> LabFolder::names_in(const std::string& folder,
                                             std::string_view ending) const {
  std::set<std::string> names;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(path_of(folder), missing)) {
    const std::string name = entry.path().filename();
    if (name.ends_with(ending) && !name.starts_with('.')) names.insert(name);
  }
  return {names.begin(), names.end()};
}

std::optional<std::string> LabFolder::bytes_of(const std::string& name) const {
  constexpr std::uintmax_t most_bytes = 64U << 20U;
  const Path path = path_of(name);
  if (!exists(path)) return std::nullopt;
  check_readable(path);
  if (!is_regular_file(path) || file_size(path) > most_bytes)
    throw BadInput("{}: expected a file of at most {} MiB", printable(name), most_bytes >> 20U);
  std::string bytes(file_size(path), ' ');
  bytes.resize(
      std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

bool LabFolder::is_as_written(const std::string& name, const std::string& bytes) const {
  const auto found = written_.find(name);
  return found != written_.end() && found->second == sha256_of(bytes);
}

void LabFolder::change(const std::string& name, const std::optional<std::string>& bytes,
                       const Expected& expected) {
  const std::optional<std::string> old = bytes_of(name);
  if ((old ? sha256_of(*old) : "") != expected.version)
    throw BadInput(
        "{} {}, so it was left as it is", printable(name),
        expected.version.empty() ? "is there already" : "has changed since this page read it");
  const bool is_own = old && is_as_written(name, *old);
  if (old && old != bytes && (!is_own || name.starts_with("birds/"))) {
    if (!is_own && !expected.sets_aside && !holds_plain_labels(*old))
      throw SomeonesFile("{} was written or edited by hand", printable(name));
    const Path kept = path_of(fmt::format("history/{}.{:%Y-%m-%dT%H-%M-%S}Z.{:.8}", name,
                                          fmt::gmtime(std::time(nullptr)), expected.version));
    make_folder(kept.parent_path());
    write_durably(kept, *old);
  }
  before_ = {name, old, is_own};
  put(name, bytes, true);
}

void LabFolder::take_back() { put(before_.name, before_.bytes, before_.is_as_written); }

void LabFolder::put(const std::string& name, const std::optional<std::string>& bytes, bool is_own) {
  const Path path = path_of(name);
  written_.erase(name);
  if (bytes) {
    make_folder(path.parent_path());
    write_durably(path, *bytes);
    if (is_own) written_[name] = sha256_of(*bytes);
  } else {
    std::filesystem::remove(path);
  }
  write_text(root_ / page_hashes_file, [this](std::ostream& file) {
    for (const auto& [each, hash] : written_) file << hash << ' ' << std::quoted(each) << '\n';
  });
}

}  // namespace syrinx
