#include "clients/cpp/performance.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/limits.hpp"
#include "protocol/overloaded.hpp"

namespace syrinx {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds renewal{1000};
constexpr milliseconds patience{2000};
constexpr milliseconds retry{100};

Clock::duration from_seconds(double seconds) {
  return std::chrono::round<Clock::duration>(std::chrono::duration<double>(seconds));
}

class SignalSender {
 public:
  SignalSender(Client& client, const std::string& voice, const Signal& signal, double block_s)
      : client_(client), voice_(voice), signal_(signal) {
    client_.subscribe(voice_, client_.redundancy());
    const reply::Pong pong = client_.ping();
    newest_ = pong.index;
    result_.rate = pong.rate;
    result_.block_frames = std::max<std::size_t>(std::llround(block_s * signal.rate), 1);
  }

  void stream(const std::function<bool()>& interrupted) {
    const Clock::time_point began = Clock::now();
    Clock::time_point renewed = began;
    while (sent_frames_ < signal_.frames()) {
      result_.interrupted = interrupted && interrupted();
      if (result_.interrupted) return;
      const Clock::time_point due =
          began + from_seconds(static_cast<double>(sent_frames_) / signal_.rate);
      while (listen(due)) {
      }
      const Signal block = signal_.slice(sent_frames_, result_.block_frames);
      result_.sendings.push_back(Clock::now());
      client_.stream(voice_, block, static_cast<std::int64_t>(sent_frames_));
      if (sent_frames_ == 0 || (!start_ && due > renewed + retry)) ask_status();
      sent_frames_ += block.frames();
      if (due > renewed + renewal) {
        renewed = due;
        client_.subscribe(voice_, client_.redundancy());
      }
    }
  }

  Performance finish() {
    const auto length =
        std::llround(std::ceil(static_cast<double>(sent_frames_) * result_.rate / signal_.rate));
    if (length > 0) {
      await_status();
      // The first status may have shown no stream yet, if the first block was lost.
      const Frame start = start_.value_or(newest_);
      const Clock::time_point deadline = Clock::now() + delay_ + patience;
      while (newest_ < start + length && listen(deadline)) {
      }
      await_status();
      assemble(start, length);
    }
    return std::move(result_);
  }

 private:
  using Frame = std::int64_t;
  struct Piece {
    Frame first;
    std::vector<float> samples;
    Clock::time_point arrival;
  };

  void ask_status() { client_.send({voice_address(voice_, "status"), {}}); }

  void await_status() {
    while (listen(Clock::now())) {
    }
    result_.status.clear();
    for (const Clock::time_point deadline = Clock::now() + patience; result_.status.empty();) {
      if (Clock::now() > deadline)
        throw NoAnswer("the daemon at " + client_.server() + " has stopped answering");
      ask_status();
      for (const Clock::time_point again = Clock::now() + retry;
           result_.status.empty() && listen(again);) {
      }
    }
  }

  /// Takes one reply, unless the deadline comes first.
  bool listen(Clock::time_point deadline) {
    std::optional<Reply> reply = client_.receive(deadline);
    if (!reply) return false;
    std::visit(Overloaded{[&](reply::Audio& audio) { keep(audio); },
                          [&](reply::Status& status) { learn(std::move(status.json)); },
                          [](const reply::Error& error) { throw Refused(error); },
                          [](const reply::Pong&) {}},
               *reply);
    return true;
  }

  void keep(reply::Audio& audio) {
    if (audio.voice != voice_) return;
    const Frame first = unwrap_index(audio.index, newest_);
    newest_ = std::max(newest_, first + std::ssize(audio.samples));
    pieces_.push_back({first, std::move(audio.samples), Clock::now()});
  }

  void learn(std::string json) {
    const nlohmann::json::json_pointer path("/voices/0/stream");
    const auto status = nlohmann::json::parse(json);
    result_.status = std::move(json);
    if (start_ || !status.contains(path)) return;
    // The take may have begun with a later block than the first, if that was lost.
    const auto ahead =
        status[path].at("start_position").get<double>() * result_.rate / signal_.rate;
    start_ = unwrap_index(status[path].at("start_index"), newest_) - std::llround(ahead);
    delay_ = from_seconds(status[path].at("delay_ms").get<double>() / 1000);
  }

  void assemble(Frame start, Frame length) {
    result_.sound.resize(length);
    std::vector<bool> came(length);
    for (const Piece& piece : pieces_) {
      const Frame offset = piece.first - start;
      const Frame last = std::min(offset + std::ssize(piece.samples), length);
      for (Frame frame = std::max<Frame>(offset, 0); frame < last; ++frame) {
        if (came[frame]) continue;
        came[frame] = true;
        result_.sound[frame] = piece.samples[frame - offset];
        if (frame + 1 == last || came[frame + 1])
          result_.arrivals.emplace(frame + 1, piece.arrival);
      }
    }
    result_.missing_samples = std::count(came.begin(), came.end(), false);
  }

  Client& client_;
  const std::string& voice_;
  const Signal& signal_;
  Performance result_;
  std::size_t sent_frames_ = 0;
  std::deque<Piece> pieces_;
  Frame newest_ = 0;            ///< One past the latest sample received, on the daemon's clock.
  std::optional<Frame> start_;  ///< Where the daemon put the first block.
  Clock::duration delay_{};
};

}  // namespace

Performance perform(Client& client, const std::string& voice, const Signal& signal,
                    const std::function<bool()>& interrupted, double block_s) {
  try {
    SignalSender sender(client, voice, signal, block_s);
    sender.stream(interrupted);
    Performance performance = sender.finish();
    client.stop(voice);
    return performance;
  } catch (const Refused&) {
    client.stop(voice);
    throw;
  }
}

}  // namespace syrinx
