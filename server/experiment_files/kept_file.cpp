#include "server/experiment_files/kept_file.hpp"

#include <fmt/ranges.h>
#include <openssl/sha.h>

#include <array>
#include <fstream>
#include <sstream>

#include "protocol/bad_input.hpp"

namespace syrinx {

std::string sha256_of(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::shared_ptr<const KeptFile> read_kept_file(const Path& path, const std::string& name) {
  constexpr std::uintmax_t most_megabytes = 100;
  check_readable(path);
  if (!std::filesystem::is_regular_file(path) ||
      std::filesystem::file_size(path) > most_megabytes * 1000000)
    throw BadInput("{}: expected a file of at most {} MB", path.string(), most_megabytes);
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return std::make_shared<const KeptFile>(KeptFile{name, sha256_of(bytes.view()), bytes.str()});
}

}  // namespace syrinx
