#include "server/web/web_mailbox.hpp"

#include <utility>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr double snapshot_interval_s = 0.2;
constexpr double slice_interval_s = 0.025;
constexpr double watch_lease_s = 3;
constexpr std::size_t most_slices = 100;

}  // namespace

void WebMailbox::exchange(Controller& controller, double now_s) {
  std::vector<Order> orders;
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) orders.swap(orders_);
  for (Order& order : orders) {
    try {
      for (const Message& message : order.messages) controller.obey(message, now_s);
      order.refusal.set_value("");
    } catch (const BadInput& error) {
      order.refusal.set_value(error.what());
    }
  }
  if (!orders.empty() || now_s >= slices_due_s_) {
    slices_due_s_ = now_s + slice_interval_s;
    for (auto& [voice, slice] : controller.watch(watched_)) {
      if (unposted_slices_.size() < most_slices)
        unposted_slices_.emplace_back(voice, std::make_shared<Slice>(std::move(slice)));
    }
  }
  if (now_s >= snapshot_due_s_) {
    snapshot_due_s_ = now_s + snapshot_interval_s;
    unposted_ = {std::make_shared<Snapshot>(controller.snapshot()), now_s};
  }
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) post(now_s);
}

void WebMailbox::post(double now_s) {
  if (unposted_.snapshot) posted_ = std::exchange(unposted_, {});
  std::erase_if(watches_, [now_s](const auto& entry) { return entry.second.ends_s < now_s; });
  for (auto& [voice, slice] : std::exchange(unposted_slices_, {})) {
    const auto watch = watches_.find(voice);
    if (watch == watches_.end()) continue;
    auto& slices = watch->second.slices;
    if (slices.size() == most_slices) slices.pop_front();
    slices.emplace_back(serial_++, std::move(slice));
  }
  watched_.clear();
  for (const auto& entry : watches_) watched_.push_back(entry.first);
}

WebMailbox::Posted WebMailbox::latest() {
  const std::scoped_lock lock(mutex_);
  return posted_;
}

WebMailbox::Slices WebMailbox::slices_of(const std::string& voice, std::uint64_t since,
                                         double now_s) {
  const std::scoped_lock lock(mutex_);
  if (!watches_.contains(voice) && watches_.size() == most_watched)
    throw BadInput("{} other voices are being watched, which is the most; this one follows shortly",
                   most_watched);
  Watch& watch = watches_[voice];
  watch.ends_s = now_s + watch_lease_s;
  Slices found{{}, serial_};
  for (const auto& [serial, slice] : watch.slices) {
    if (serial >= since) found.slices.push_back(slice);
  }
  return found;
}

std::future<std::string> WebMailbox::order(std::vector<Message> messages) {
  const std::scoped_lock lock(mutex_);
  return orders_.emplace_back(std::move(messages)).refusal.get_future();
}

std::future<std::string> WebMailbox::reload(std::string bird) {
  const std::scoped_lock lock(mutex_);
  return reload_.emplace(Reload{std::move(bird), {}}).refusal.get_future();
}

std::optional<WebMailbox::Reload> WebMailbox::take_reload() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  return lock ? std::exchange(reload_, std::nullopt) : std::nullopt;
}

}  // namespace syrinx
