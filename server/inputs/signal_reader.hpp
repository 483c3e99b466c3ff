// Channels at a steady rate, a block at a time, so that an input of any length can be played.
#pragma once

#include <string>
#include <vector>

#include "protocol/channels.hpp"

namespace syrinx {

/// What the user says of a file, which overrides what the file says of itself.
struct InputHints {
  std::string layout;  ///< Names for its columns, perhaps with `time` among them; or empty.
  std::optional<double> rate;
  bool flip_signs = false;  ///< Of α and β, as some programs have them.
};

/// Of each file. A table has no channel to choose.
struct Excerpt {
  std::optional<int> channel{};  ///< Counting from 1.
  double from_s = 0;
  std::optional<double> to_s{};
};

/// Every call can throw BadInput.
class SignalReader {
 public:
  virtual ~SignalReader() = default;

  /// With no frames only at the end.
  virtual Signal read() = 0;
  /// As far as is known before it is read.
  [[nodiscard]] virtual double seconds() const = 0;
  /// What was repaired or passed over. Complete at the end.
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
};

/// Throws BadInput before it reads what would be too long to hold.
Signal read_all(SignalReader& reader, const std::string& name);

/// Checks a block, and flips its signs if the hints ask for that.
Signal checked(Signal block, const InputHints& hints);

/// Whether a table would sing with the signs of α and β flipped, and does not as it is.
class SignCheck {
 public:
  void add(const Signal& block);
  [[nodiscard]] bool looks_flipped() const { return flipped_ > 2 * singing_ && !is_blown_; }

 private:
  std::size_t flipped_ = 0, singing_ = 0;
  bool is_blown_ = false;
};

}  // namespace syrinx
