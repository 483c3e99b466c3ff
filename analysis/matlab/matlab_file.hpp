// The variables of a .mat file, through matio.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

struct
    _mat_t;  // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming):
             // matio's

namespace syrinx {

/// Every call can throw BadInput. One is open at a time, since HDF5 takes no threads.
class MatlabFile {
 public:
  /// Of real numbers.
  struct Matrix {
    std::string name;
    std::size_t rows, columns;
    double full_scale;  ///< Of its class, if that is of integers; and else 1.
  };

  explicit MatlabFile(const Path& path);

  [[nodiscard]] const std::vector<Matrix>& matrices() const { return matrices_; }
  /// Column by column.
  std::vector<double> numbers(const std::string& name);
  /// Each character of a string, or each string of a cell array.
  std::vector<std::string> texts(const std::string& name);

 private:
  std::unique_lock<std::mutex> lock_;
  std::string name_;
  std::unique_ptr<_mat_t, int (*)(_mat_t*)> file_;
  std::vector<Matrix> matrices_;
};

}  // namespace syrinx
