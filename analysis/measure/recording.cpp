#include "analysis/measure/recording.hpp"

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

std::vector<Path> files_at(const Path& path) {
  if (std::error_code missing; std::filesystem::is_other(std::filesystem::status(path, missing)))
    throw BadInput("{}: expected a file that can be read several times, not a pipe", path.string());
  return sound_files_in(std::array{path.string()});
}

}  // namespace

Recording::Recording(const Path& path, const Excerpt& excerpt)
    : input_(files_at(path), excerpt, {.rate = analysis_rate, .removes_offset = true}),
      name_(path.string()) {
  if (input_.file_channels() > 1)
    name_ +=
        fmt::format(" (channel {} of {})", excerpt.channel.value_or(1), input_.file_channels());
}

}  // namespace syrinx
