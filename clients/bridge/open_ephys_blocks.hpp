// Joins the messages of Open Ephys's ZMQ Interface, one a channel, into blocks.
#pragma once

#include <optional>
#include <span>
#include <utility>

#include "clients/bridge/rig.hpp"

namespace syrinx {

class OpenEphysReader {
 public:
  /// A source is a channel's name, or its number counting from 1.
  explicit OpenEphysReader(Patching patching);

  /// Takes the second and third parts of a DATA message, whatever they hold. Gives a block once its
  /// last channel has come.
  std::optional<RigBlock> read(std::string_view header, std::span<const char> samples);

  /// Messages that made no sense, since the last call.
  std::uint64_t take_damaged() { return std::exchange(damaged_, 0); }
  /// Why no block comes although messages do; empty if none has come.
  [[nodiscard]] std::string diagnosis() const;

 private:
  struct Part {
    std::string name, number;
    std::int64_t position;
    float rate;
  };

  std::optional<RigBlock> place(const Part& part, std::span<const char> samples);

  Patching patching_;
  RigBlock block_;
  std::vector<bool> filled_;
  std::set<std::string> names_;  ///< The first few that were seen since the last block.
  bool heard_ = false;           ///< Likewise, of any message.
  bool has_names_ = true;
  std::uint64_t damaged_ = 0;
};

}  // namespace syrinx
