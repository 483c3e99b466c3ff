#include "server/inputs/open_ephys_folder.hpp"

#include <algorithm>
#include <cstring>

#include "protocol/bad_input.hpp"
#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {

std::vector<Path> open_ephys_files_in(const Path& folder) {
  // A session holds Record Node 101/experiment1/recording1/continuous/STREAM.
  constexpr int deepest = 5;
  std::vector<Path> files;
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator
           entry(folder, std::filesystem::directory_options::skip_permission_denied, error),
       end;
       entry != end; entry.increment(error)) {
    if (entry.depth() == deepest) entry.disable_recursion_pending();
    if (entry->path().filename() == open_ephys_samples) files.push_back(entry->path());
  }
  std::ranges::sort(
      files, [](const Path& a, const Path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });

  // Its name, and its record node, which is four folders up.
  const auto stream_of = [](const Path& file) {
    return std::pair{file.parent_path().filename(),
                     std::filesystem::absolute(file / "../../../../..").lexically_normal()};
  };
  for (const Path& file : files) {
    if (stream_of(file) != stream_of(files.front()))
      throw BadInput(
          "{}: it holds several of Open Ephys's streams; name the folder of one, such as '{}' or "
          "'{}'",
          folder.string(), files.front().parent_path().string(), file.parent_path().string());
  }
  return files;
}

}  // namespace syrinx
