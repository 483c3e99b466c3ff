// The RTP stream of each voice to each player.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <tuple>

#include "protocol/rtp.hpp"
#include "server/control/peer.hpp"

namespace syrinx {

/// A player drops packets whose numbers lie behind those that it has had. So each one's numbering
/// outlasts its lease, and the voice.
class RtpStreams {
 public:
  std::shared_ptr<RtpStream> resume(const std::string& voice, const Peer& player,
                                    RtpEncoding encoding, double now_s);

 private:
  struct Kept {
    std::shared_ptr<RtpStream> stream;
    double used_s = 0;
  };

  std::map<std::tuple<std::string, Peer, RtpEncoding>, Kept> streams_;
};

}  // namespace syrinx
