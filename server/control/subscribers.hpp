// Those who receive one voice's audio, and the audio on its way to them.
#pragma once

#include <deque>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "protocol/requests.hpp"
#include "server/control/peer.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

class Subscribers {
 public:
  /// Starts or renews a lease. Throws BadInput if the voice has too many.
  void subscribe(const Peer& peer, const request::Subscribe& wish, std::shared_ptr<RtpStream> rtp,
                 double now_s);
  void unsubscribe(const Peer& sender, std::uint16_t named_port);
  /// Returns whether it had a lease.
  bool end(const Peer& peer);
  void expire(double now_s);

  /// Whether audio that starts at this frame can join what is waiting.
  [[nodiscard]] bool continues_at(Frame first) const {
    return first == first_ + std::ssize(waiting_);
  }
  /// The engine works in small tiles, which are gathered here into fewer datagrams.
  void gather(Frame first, std::span<const float> samples);
  void flush(std::string_view voice, int rate, Outbox& outbox);

  [[nodiscard]] std::size_t size() const { return leases_.size(); }

 private:
  struct Lease {
    Peer peer;
    SampleForm form = SampleForm::list;
    std::shared_ptr<RtpStream> rtp{};  ///< Null for OSC.
    std::size_t redundancy = 0;
    double ends_s = 0;
  };

  std::vector<Lease> leases_;
  Frame first_ = 0;
  std::vector<float> waiting_;
  /// What was sent just before, and how much of it each time. It ends at `sent_end_`.
  std::vector<float> sent_;
  std::deque<std::size_t> sent_sizes_;
  Frame sent_end_ = 0;
};

}  // namespace syrinx
