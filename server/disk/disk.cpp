#include "server/disk/disk.hpp"

#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <mutex>
#include <optional>
#include <set>
#include <system_error>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/disk/draft_file.hpp"

namespace syrinx {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

/// Spreadsheets and PowerShell save "Unicode text" as UTF-16.
std::string as_utf8(std::string bytes, const ByteOrderMark& mark, const Path& path) {
  bytes.erase(0, mark.size);
  if (mark.encoding == "UTF-8") return bytes;
  std::string text;
  icu::UnicodeString(bytes.data(), static_cast<std::int32_t>(bytes.size()), mark.encoding.c_str())
      .toUTF8String(text);
  if (text.ends_with("\uFFFD"))  // What ICU puts for a character that is cut short.
    throw BadInput("{}: expected {} text, but it breaks off", path.string(), mark.encoding);
  return text;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") plain += text[i] == '\r' ? '\n' : text[i];
  }
  return plain;
}

std::mutex sparing;

std::optional<std::set<std::pair<dev_t, ino_t>>>& spared() {
  static std::optional<std::set<std::pair<dev_t, ino_t>>> files;
  return files;
}

/// Whether the file was among those that are spared, before this call could add it.
bool is_spared(const Path& path, bool add) {
  struct stat facts{};
  const std::scoped_lock lock(sparing);
  auto& files = spared();
  if (!files || stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) return false;
  const std::pair id{facts.st_dev, facts.st_ino};
  return add ? !files->insert(id).second : files->contains(id);
}

void fill_draft(const Path& draft, const Path& path,
                const std::function<void(std::ostream&)>& write) {
  std::ofstream file(draft, std::ios::binary);
  write(file);
  file.close();
  if (!file) throw BadInput("cannot write {}: {}", path.string(), last_error());
}

/// A device or a pipe, which must be written in place.
bool is_special(const Path& path) { return fs::is_other(fs::status(path)); }

}  // namespace

void forbid_overwriting_inputs() { spared().emplace(); }

bool has_extension(const Path& path, const char* extension) {
  return strcasecmp(path.extension().c_str(), extension) == 0;
}

Path named_in(const Path& folder, const std::string& name) {
  const bool is_windows =
      name.find_first_of("\\\t\n\r\b\f") != std::string::npos || name.find(":/") == 1;
  if (std::error_code missing; is_windows && !fs::exists(folder / name, missing))
    throw BadInput(
        "'{}': expected a path on this computer, with / between its folders, and not a Windows "
        "path",
        printable(name));
  if (name != "~" && !name.starts_with("~/")) return folder / name;
  const char* home = std::getenv("HOME");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  if (home == nullptr) throw BadInput("{}: expected HOME to be set, for the ~", name);
  return home + name.substr(1);
}

void check_readable(const Path& path) {
  if (access(path.c_str(), R_OK) != 0)
    throw BadInput("cannot read {}: {}", path.string(), last_error());
  if (fs::is_directory(path)) throw BadInput("{}: expected a file, got a folder", path.string());
  is_spared(path, true);
}

void check_writable(const Path& path) {
  if (fs::is_directory(path))
    throw BadInput("{}: expected a file name, got a folder", path.string());
  if (is_spared(path, false))
    throw BadInput("{} is the input: expected another file for the output", path.string());
  const Path folder = fs::absolute(path).parent_path();
  if ((fs::exists(path) && access(path.c_str(), W_OK) != 0) ||
      (!is_special(path) && access(folder.c_str(), W_OK) != 0)) {
    throw BadInput("cannot write {}: {}", path.string(), last_error());
  }
}

void make_folder(const Path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw BadInput("cannot make the folder {}: {}", path.string(), error.message());
}

int create_new(const Path& path) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) throw BadInput("cannot create {}: {}", path.string(), last_error());
  return descriptor;
}

ByteOrderMark byte_order_mark(std::string_view head) {
  const std::string start(head.substr(0, 4));
  UErrorCode error = U_ZERO_ERROR;
  std::int32_t size = 0;
  const char* encoding = ucnv_detectUnicodeSignature(
      start.data(), static_cast<std::int32_t>(start.size()), &size, &error);
  if (encoding == nullptr) return {};
  return {encoding, static_cast<std::size_t>(size)};
}

std::string read_text(const Path& path, std::size_t most_mib) {
  check_readable(path);
  const auto check_size = [&](std::uintmax_t bytes) {
    if (bytes > most_mib << 20U)
      throw BadInput("{}: expected a text of at most {} MiB", path.string(), most_mib);
  };
  if (fs::is_regular_file(path)) check_size(fs::file_size(path));
  std::string text;
  std::ifstream file(path, std::ios::binary);
  for (std::string part(1U << 16U, ' '); file.read(part.data(), std::ssize(part)).gcount() > 0;) {
    check_size(text.append(part, 0, file.gcount()).size());
    if (byte_order_mark(text).encoding == "UTF-8" && part.find('\0') != std::string::npos) break;
  }
  if (file.bad()) throw BadInput("cannot read {}: {}", path.string(), last_error());
  const ByteOrderMark mark = byte_order_mark(text);
  text = as_utf8(std::move(text), mark, path);
  if (text.find('\0') != std::string::npos) {
    throw BadInput("{}: expected text (UTF-8, or UTF-16 with a byte-order mark), got binary data",
                   path.string());
  }
  return with_plain_line_ends(text);
}

void replace_file(const Path& path, const std::function<void(const Path& draft)>& write) {
  check_writable(path);
  if (is_special(path)) {
    write(path);
    return;
  }
  const DraftFile draft(fs::weakly_canonical(path));  // A link keeps pointing at the new file.
  write(draft.path());
  draft.commit();
}

void write_text(const Path& path, const std::function<void(std::ostream&)>& write) {
  replace_file(path, [&](const Path& draft) { fill_draft(draft, path, write); });
}

void write_durably(const Path& path, std::string_view text) {
  replace_file(path, [&](const Path& draft) {
    fill_draft(draft, path, [&](std::ostream& file) { file << text; });
    sync_to_disk(draft);
  });
  sync_to_disk(fs::weakly_canonical(fs::absolute(path)).parent_path());
}

/// Some file systems cannot do it for a folder.
void sync_to_disk(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return;
  const std::string fault = fsync(descriptor) != 0 && errno != EINVAL ? last_error() : "";
  close(descriptor);
  if (!fault.empty()) throw BadInput("cannot write {}: {}", path.string(), fault);
}

}  // namespace syrinx
