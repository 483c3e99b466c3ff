// A file that an experiment uses, as the record keeps it.
#pragma once

#include <string>

namespace syrinx {

struct KeptFile {
  std::string name;  ///< As the configuration gives it.
  std::string sha256;
  std::string bytes;
};

}  // namespace syrinx
