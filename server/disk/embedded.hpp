// A text file that cmake/embed.cmake has built into the program.
#pragma once

#include <span>
#include <string_view>

namespace syrinx {

struct EmbeddedFile {
  std::string_view name, text;
};

std::span<const EmbeddedFile> song_files();
std::span<const EmbeddedFile> page_files();

}  // namespace syrinx
