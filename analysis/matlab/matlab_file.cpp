#include "analysis/matlab/matlab_file.hpp"

#include <matio.h>

#include <algorithm>
#include <span>

#include "analysis/matlab/matlab_sizes.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

std::mutex one_at_a_time;
/// matio owns up to a short or corrupt file only in its log, and gives what it has.
bool has_complained = false;

double element_count(const matvar_t& variable) {
  double count = variable.dims != nullptr ? 1 : 0;
  for (int i = 0; count > 0 && i < variable.rank; ++i)
    count *= static_cast<double>(variable.dims[i]);
  return count;
}

template <class Number>
std::vector<double> as_doubles(const matvar_t& variable) {
  const std::span all(static_cast<const Number*>(variable.data),
                      variable.data != nullptr ? variable.nbytes / sizeof(Number) : 0);
  return {all.begin(), all.end()};
}

std::vector<double> numbers_in(const matvar_t& variable) {
  switch (variable.data_type) {
    case MAT_T_DOUBLE:
      return as_doubles<double>(variable);
    case MAT_T_SINGLE:
      return as_doubles<float>(variable);
    case MAT_T_INT8:
      return as_doubles<std::int8_t>(variable);
    case MAT_T_UINT8:
    case MAT_T_UTF8:
      return as_doubles<std::uint8_t>(variable);
    case MAT_T_INT16:
      return as_doubles<std::int16_t>(variable);
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return as_doubles<std::uint16_t>(variable);
    case MAT_T_INT32:
      return as_doubles<std::int32_t>(variable);
    case MAT_T_UINT32:
    case MAT_T_UTF32:
      return as_doubles<std::uint32_t>(variable);
    case MAT_T_INT64:
      return as_doubles<std::int64_t>(variable);
    case MAT_T_UINT64:
      return as_doubles<std::uint64_t>(variable);
    default:
      return {};
  }
}

/// Each as UTF-8.
std::vector<std::string> characters_in(const matvar_t& variable) {
  std::vector<std::string> characters;
  if (variable.isComplex != 0) return characters;
  for (const double number : numbers_in(variable)) {
    const unsigned code = number >= 0 && number < 0x10000 ? static_cast<unsigned>(number) : '?';
    const auto byte = [](unsigned bits) { return static_cast<char>(bits); };
    if (variable.data_type == MAT_T_UTF8 && code / 64 == 2 && !characters.empty())
      characters.back() += byte(code);
    else if (code < 0x80 || variable.data_type == MAT_T_UTF8)
      characters.push_back({byte(code)});
    else if (code < 0x800)
      characters.push_back({byte(0xC0 + code / 64), byte(0x80 + code % 64)});
    else
      characters.push_back(
          {byte(0xE0 + code / 4096), byte(0x80 + code / 64 % 64), byte(0x80 + code % 64)});
  }
  return characters;
}

Variable read_variable(mat_t* file, const std::string& name, const Path& path) {
  constexpr double most_elements = 5e8;
  constexpr double best_compression = 1100;
  Variable info(Mat_VarReadInfo(file, name.c_str()), Mat_VarFree);
  if (!info) throw BadInput("{}: expected a variable called {}", path.string(), printable(name));
  if (element_count(*info) >
      std::min(most_elements,
               best_compression * static_cast<double>(std::filesystem::file_size(path))))
    throw BadInput("{}: expected {} to have at most {:g} elements, and all of them in the file",
                   path.string(), printable(name), most_elements);
  has_complained = false;  // Of the others that it passed, such as objects of a class.
  if (Mat_VarReadDataAll(file, info.get()) != 0 || has_complained)
    throw BadInput("{}: it is truncated or corrupt, at {}", path.string(), printable(name));
  return info;
}

}  // namespace

MatlabFile::MatlabFile(const Path& path)
    : lock_(one_at_a_time), name_(path.string()), file_(nullptr, Mat_Close) {
  check_readable(path);
  check_matlab_sizes(path);
  has_complained = false;
  Mat_LogInitFunc("syrinx", [](int /*level*/, auto* /*message*/) { has_complained = true; });
  file_.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
  if (!file_) throw BadInput("{}: expected a MATLAB file", name_);
  while (const Variable next{Mat_VarReadNextInfo(file_.get()), Mat_VarFree}) {
    const bool is_numeric = next->class_type >= MAT_C_DOUBLE && next->class_type <= MAT_C_UINT64;
    if (!is_numeric || next->isComplex != 0 || next->rank != 2 || next->dims == nullptr ||
        next->name == nullptr)
      continue;
    double full_scale = next->class_type == MAT_C_INT16 ? 0x1p15 : 1;
    if (next->class_type == MAT_C_INT32) full_scale = 0x1p31;
    matrices_.push_back({next->name, next->dims[0], next->dims[1], full_scale});
  }
}

std::vector<double> MatlabFile::numbers(const std::string& name) {
  const auto matrix = std::ranges::find(matrices_, name, &Matrix::name);
  if (matrix == matrices_.end()) throw BadInput("{}: expected real numbers called {}", name_, name);
  const Variable variable = read_variable(file_.get(), name, name_);
  std::vector<double> numbers =
      variable->isComplex == 0 ? numbers_in(*variable) : std::vector<double>();
  if (numbers.size() != matrix->rows * matrix->columns)
    throw BadInput("{}: it is truncated or corrupt, at {}", name_, printable(name));
  return numbers;
}

std::vector<std::string> MatlabFile::texts(const std::string& name) {
  const Variable variable = read_variable(file_.get(), name, name_);
  if (variable->class_type != MAT_C_CELL) return characters_in(*variable);
  std::vector<std::string> texts;
  for (int i = 0; variable->data != nullptr; ++i) {
    const matvar_t* cell = Mat_VarGetCell(variable.get(), i);
    if (cell == nullptr) break;
    std::string& text = texts.emplace_back();
    for (const std::string& character : characters_in(*cell)) text += character;
  }
  return texts;
}

}  // namespace syrinx
