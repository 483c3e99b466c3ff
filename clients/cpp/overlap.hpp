// Joins each block of a stream to those just before it, so that a lost datagram loses nothing.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "protocol/channels.hpp"
#include "protocol/limits.hpp"

namespace syrinx {

class Overlap {
 public:
  /// The block that starts at `first`, led by up to `blocks` times its length of what came before.
  /// Moves `first` back to match.
  const Signal& extend(const Signal& block, std::int64_t& first, std::size_t blocks) {
    const bool continues =
        sent_ && first == end_ && sent_->layout == block.layout && sent_->rate == block.rate;
    const std::size_t most_frames = std::min(static_cast<std::size_t>(max_block_s * block.rate),
                                             max_block_samples / block.layout.size());
    const std::size_t room = most_frames - std::min(most_frames, block.frames());
    const std::size_t kept =
        continues ? std::min({blocks * block.frames(), sent_->frames(), room}) : 0;
    Signal joined = continues ? sent_->slice(sent_->frames() - kept, kept)
                              : Signal{block.layout, block.rate, {}};
    joined.samples.insert(joined.samples.end(), block.samples.begin(), block.samples.end());
    end_ = first + static_cast<std::int64_t>(block.frames());
    first -= static_cast<std::int64_t>(kept);
    return sent_.emplace(std::move(joined));
  }

 private:
  std::optional<Signal> sent_;
  std::int64_t end_ = 0;
};

}  // namespace syrinx
