#include "clients/bridge/relay.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr double status_interval_s = 1;
constexpr double daemon_patience_s = 3;
/// After a longer hole, the rig's count is taken to have begun anew.
constexpr double longest_gap_s = 10;
constexpr int late_seconds_to_warn = 3;

}  // namespace

Relay::Relay(const std::string& server, std::string voice, const Say& say,
             const std::atomic<bool>& stopped)
    : client_(server), voice_(std::move(voice)), stopped_(stopped), rig_(say), daemon_(say) {}

void Relay::pass(const RigBlock& next) {
  const auto& [position, block] = next;
  const std::int64_t skipped = next_ ? position - *next_ : -1;
  if (skipped < 0 || static_cast<double>(skipped) > longest_gap_s * block.rate) {
    origin_ = std::min<std::int64_t>(position, 0);
    if (counts_.blocks > 0) ++counts_.restarts;
  } else if (skipped > 0) {
    ++counts_.gaps;
    counts_.lost_frames += skipped;
    warn("frames are missing from the rig's stream; the daemon logs each gap");
  }
  send(block, position - origin_);
  next_ = position + static_cast<std::int64_t>(block.frames());
  ++counts_.blocks;
  counts_.frames += block.frames();
  passed_at_s_ = now_s();
}

/// As few pieces as can be: of two that are sent at once, the daemon takes the first to be late.
void Relay::send(const Signal& block, std::int64_t index) {
  const std::size_t most =
      std::clamp<std::size_t>(static_cast<std::size_t>(max_block_s * block.rate), 1,
                              max_block_samples / block.layout.size());
  try {
    for (std::size_t first = 0; first < block.frames(); first += most)
      client_.stream(voice_, block.slice(first, most), index + static_cast<std::int64_t>(first));
  } catch (const NoAnswer&) {
    miss_daemon();
  }
}

void Relay::restart() {
  next_.reset();
  passed_at_s_ = now_s();
}

void Relay::count_damage(std::uint64_t pieces) {
  counts_.damaged += pieces;
  if (pieces > 0 && next_) warn("some of the rig's data is damaged, and is left out");
}

bool Relay::goes_on() {
  try {
    while (const std::optional<Reply> reply = client_.receive({})) {
      if (const auto* status = std::get_if<reply::Status>(&*reply)) read_status(status->json);
      if (const auto* error = std::get_if<reply::Error>(&*reply))
        daemon_.warn("the daemon refuses the stream: " + printable(error->reason));
    }
    if (now_s() >= asked_at_s_ + status_interval_s) {
      asked_at_s_ = now_s();
      client_.send({voice_address(voice_, "status"), {}});
    }
    if (now_s() > answered_at_s_ + daemon_patience_s) miss_daemon();
  } catch (const NoAnswer&) {
    miss_daemon();
  }
  return !stopped_;
}

void Relay::miss_daemon() {
  daemon_.state(fmt::format("no daemon answers at {}; is syrinxd running, and does it --allow this "
                            "host? Trying again",
                            client_.server()),
                now_s());
}

void Relay::read_status(const std::string& json) {
  try {
    const nlohmann::json voices = nlohmann::json::parse(json).at("voices");
    answered_at_s_ = now_s();
    daemon_.state(fmt::format("sending to voice {} at {}", voice_, client_.server()), now_s());
    if (voices.empty()) return;
    const nlohmann::json& voice = voices.at(0);
    if (voice.contains("warning")) daemon_.warn(printable(voice["warning"].get<std::string>()));
    if (!emg_input_.empty() && voice.at("settings").at("emg_input") != emg_input_)
      daemon_.warn(fmt::format(R"(for what this rig sends, voice {} needs emg_input = "{}")",
                               voice_, emg_input_));
    const auto late = voice.at("late_blocks").get<std::uint64_t>();
    late_seconds_ = late > std::exchange(late_blocks_, late) ? late_seconds_ + 1 : 0;
    if (late_seconds_ == late_seconds_to_warn)
      daemon_.warn(fmt::format(
          "blocks keep coming too late to play, as from a rig that sends in bursts: voice {} needs "
          "a stream_delay_ms over {}",
          voice_, voice.at("settings").at("stream_delay_ms").get<double>()));
  } catch (const nlohmann::json::exception&) {
    daemon_.warn("what answers at " + client_.server() + " is no syrinxd");
  }
}

void Relay::rig_is(const std::string& state) { rig_.state(state, now_s()); }

double Relay::silence_s() const { return now_s() - passed_at_s_; }

double Relay::now_s() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

}  // namespace syrinx
