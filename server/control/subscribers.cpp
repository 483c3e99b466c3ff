#include "server/control/subscribers.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/replies.hpp"

namespace syrinx {

void Subscribers::subscribe(const Peer& peer, const request::Subscribe& wish,
                            std::shared_ptr<RtpStream> rtp, double now_s) {
  auto lease = std::ranges::find(leases_, peer, &Lease::peer);
  if (lease == leases_.end()) {
    if (leases_.size() == max_subscribers)
      throw BadInput("expected at most {} subscribers to a voice", max_subscribers);
    lease = leases_.insert(lease, {peer});
  }
  lease->form = wish.form;
  lease->redundancy = wish.redundancy;
  lease->ends_s = now_s + subscription_lease_s;
  lease->rtp = std::move(rtp);
}

/// Tools such as oscsend use a new port for each message. So from a port that holds no lease, a
/// bare `unsubscribe` ends all of that host's.
void Subscribers::unsubscribe(const Peer& sender, std::uint16_t named_port) {
  if (end(sender.at(named_port)) || named_port != 0) return;
  std::erase_if(leases_, [&](const Lease& lease) { return lease.peer.host == sender.host; });
}

bool Subscribers::end(const Peer& peer) {
  return std::erase_if(leases_, [&](const Lease& lease) { return lease.peer == peer; }) > 0;
}

void Subscribers::expire(double now_s) {
  std::erase_if(leases_, [&](const Lease& lease) { return lease.ends_s < now_s; });
}

void Subscribers::gather(Frame first, std::span<const float> samples) {
  if (waiting_.empty()) first_ = first;
  waiting_.insert(waiting_.end(), samples.begin(), samples.end());
}

void Subscribers::flush(std::string_view voice, int rate, Outbox& outbox) {
  if (waiting_.empty()) return;
  const Frame end = first_ + std::ssize(waiting_);
  if (std::exchange(sent_end_, end) != first_) {
    sent_.clear();
    sent_sizes_.clear();
  }
  if (sent_sizes_.size() > max_redundancy) {
    sent_.erase(sent_.begin(), sent_.begin() + static_cast<std::ptrdiff_t>(sent_sizes_.back()));
    sent_sizes_.pop_back();
  }
  sent_.insert(sent_.end(), waiting_.begin(), waiting_.end());
  sent_sizes_.push_front(waiting_.size());
  for (const Lease& lease : leases_) {
    const auto parts =
        static_cast<std::ptrdiff_t>(std::min(lease.redundancy + 1, sent_sizes_.size()));
    const std::span samples =
        std::span(sent_).last(std::reduce(sent_sizes_.begin(), sent_sizes_.begin() + parts));
    for (const Datagram& datagram :
         lease.rtp ? lease.rtp->packets(first_, waiting_)
                   : encode_audio(voice, end - std::ssize(samples), rate, samples, lease.form)) {
      outbox.send(lease.peer, datagram);
    }
  }
  waiting_.clear();
}

}  // namespace syrinx
