// Writes .mat files of level 5, with no compression and none of the product's code.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace syrinx::test {

template <class Number>
std::string raw_bytes(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

inline std::string mat_element(std::uint32_t type, const std::string& bytes) {
  return raw_bytes<std::uint32_t>({type, static_cast<std::uint32_t>(bytes.size())}) + bytes +
         std::string((8 - bytes.size() % 8) % 8, '\0');
}

/// Doubles, which may be stored as narrow integers; or characters, from a string.
template <class Values>
std::string mat_variable(const std::string& name, const Values& values, std::uint32_t rows = 1) {
  using Value = Values::value_type;
  constexpr bool is_text = std::is_same_v<Value, char>;
  using Stored = std::conditional_t<is_text, std::uint16_t, Value>;
  return mat_element(
      14, mat_element(6, raw_bytes<std::uint32_t>({is_text ? 4U : 6U, 0})) +
              mat_element(5, raw_bytes<std::uint32_t>(
                                 {rows, static_cast<std::uint32_t>(values.size() / rows)})) +
              mat_element(1, name) +
              mat_element(sizeof(Stored) == 8 ? 9 : 4,
                          raw_bytes(std::vector<Stored>(values.begin(), values.end()))));
}

inline std::string mat_file(const std::string& variables) {
  return "MATLAB 5.0 MAT-file" + std::string(97, ' ') + std::string(9, '\0') + "\1IM" + variables;
}

}  // namespace syrinx::test
