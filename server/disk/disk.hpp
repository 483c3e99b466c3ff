// Reading and writing whole files, with errors that name the file and the cause.
#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>

namespace syrinx {

using Path = std::filesystem::path;

/// From now on, a file that has been read cannot be written. To be called before any thread starts.
void forbid_overwriting_inputs();

/// In upper or lower case.
bool has_extension(const Path& path, const char* extension);

/// A path that a file in that folder names. It may start with ~/, for the user's home.
Path named_in(const Path& folder, const std::string& name);

/// Throws BadInput, saying why, unless the file can be opened for reading.
void check_readable(const Path& path);
/// Throws BadInput unless a file could be put there. For use before work that would be wasted.
void check_writable(const Path& path);

/// With any folders above it, unless it is there. Throws BadInput.
void make_folder(const Path& path);

/// Opens for writing a file that must not exist yet, and returns its descriptor. Throws BadInput.
int create_new(const Path& path);

struct ByteOrderMark {
  std::string encoding = "UTF-8";
  std::size_t size = 0;
};

/// The one that these first bytes of a text begin with. With none, the text is UTF-8.
ByteOrderMark byte_order_mark(std::string_view head);

/// As UTF-8 with \n for line ends, from UTF-8 or UTF-16 with any line ends.
std::string read_text(const Path& path, std::size_t most_mib = 1024);

/// `write` fills a draft, which takes the place of `path` only if nothing is thrown. So a
/// failure leaves an older file as it was.
void replace_file(const Path& path, const std::function<void(const Path& draft)>& write);
void write_text(const Path& path, const std::function<void(std::ostream&)>& write);
/// Likewise, and it waits until a power cut could not undo it.
void write_durably(const Path& path, std::string_view text);
/// Waits until the disk has a file's bytes, or a folder's names. Throws BadInput.
void sync_to_disk(const Path& path);

}  // namespace syrinx
