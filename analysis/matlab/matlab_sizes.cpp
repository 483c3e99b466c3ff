#include "analysis/matlab/matlab_sizes.hpp"

#include <array>
#include <cstdint>
#include <fstream>
#include <utility>
#include <vector>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr std::int64_t header_bytes = 128, tag_bytes = 8, least_matrix_bytes = 40,
                       most_dimensions = 32;
constexpr std::uint32_t int32_type = 5, uint32_type = 6, matrix_type = 14, compressed_type = 15;
constexpr std::uint32_t sparse_class = 5, object_class = 17;

class ElementWalk {
 public:
  ElementWalk(std::ifstream& file, bool is_big_endian)
      : file_(file), is_big_endian_(is_big_endian) {}

  /// Whether each element lies within the one that holds it.
  bool fits(std::int64_t file_bytes) {
    std::vector<std::int64_t> ends{file_bytes};
    for (std::int64_t at = header_bytes; !ends.empty();) {
      if (at + tag_bytes > ends.back()) {
        at = ends.back();
        ends.pop_back();
        continue;
      }
      const std::uint32_t type = word_at(at);
      const std::int64_t bytes =
          type > UINT16_MAX ? 0 : word_at(at + 4);  // A small one is all tag.
      at += tag_bytes;
      if (at + bytes > ends.back()) return false;
      if (ends.size() == 1 && type != matrix_type && type != compressed_type) return type == 0;
      if (type != matrix_type) {
        at += type == compressed_type ? bytes : (bytes + 7) / 8 * 8;
        continue;
      }
      if (bytes > 0 && (bytes < least_matrix_bytes || !has_room_for_its_elements(at, bytes)))
        return false;
      ends.push_back(at + bytes);
    }
    return true;
  }

 private:
  /// A matrix starts with its flags, and then its dimensions, unless it is an object.
  bool has_room_for_its_elements(std::int64_t at, std::int64_t bytes) {
    if (word_at(at) != uint32_type || word_at(at + 4) != 8) return false;
    const std::uint32_t kind = word_at(at + 8) % 256;
    if (kind == object_class) return true;
    if (word_at(at + 16) != int32_type && word_at(at + 16) != uint32_type) return false;
    if (kind == sparse_class) return std::cmp_less_equal(word_at(at + 12), bytes);
    const std::int64_t dimensions = word_at(at + 20) / 4;
    if (dimensions > most_dimensions) return false;
    double elements = 1;
    for (std::int64_t i = 0; i < dimensions; ++i) elements *= word_at(at + 24 + 4 * i);
    return elements <= static_cast<double>(bytes);
  }

  std::uint32_t word_at(std::int64_t at) {
    std::array<char, 4> bytes{};
    file_.clear();
    file_.seekg(at).read(bytes.data(), bytes.size());
    std::uint32_t word = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
      word = 256 * word + static_cast<unsigned char>(bytes[is_big_endian_ ? i : 3 - i]);
    return word;
  }

  std::ifstream& file_;
  bool is_big_endian_;
};

}  // namespace

void check_matlab_sizes(const Path& path) {
  using namespace std::string_literals;
  std::ifstream file(path, std::ios::binary);
  std::string header(header_bytes, ' ');
  file.read(header.data(), header_bytes);
  const std::string version = header.substr(header_bytes - 4);
  if (!header.starts_with("MATLAB") || version == "\0\2IM"s) return;  // Version 4, or HDF5.
  const bool is_big_endian = version == "\1\0MI"s;
  if ((!is_big_endian && version != "\0\1IM"s) ||
      !ElementWalk(file, is_big_endian).fits(static_cast<std::int64_t>(file_size(path))))
    throw BadInput("{}: it is truncated or corrupt: its sizes do not fit the file", path.string());
}

}  // namespace syrinx
