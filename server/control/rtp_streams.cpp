#include "server/control/rtp_streams.hpp"

#include <algorithm>

namespace syrinx {

std::shared_ptr<RtpStream> RtpStreams::resume(const std::string& voice, const Peer& player,
                                              RtpEncoding encoding, double now_s) {
  constexpr std::size_t most_streams = 4096;
  const auto last_use = [](const auto& entry) { return entry.second.used_s; };
  if (streams_.size() > most_streams)
    streams_.erase(std::ranges::min_element(streams_, {}, last_use));
  Kept& kept = streams_[{voice, player, encoding}];
  if (!kept.stream)
    kept.stream = std::make_shared<RtpStream>(
        encoding, static_cast<std::uint32_t>(std::hash<double>()(now_s)));
  kept.used_s = now_s;
  return kept.stream;
}

}  // namespace syrinx
