// The whole daemon but for its sockets and sound card, on a clock that the test advances.
#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "protocol/replies.hpp"
#include "server/control/controller.hpp"

namespace syrinx::test {

inline constexpr Peer rig{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 127, 0, 0, 1}, 5000};

/// A `stream` or `render` message, with an index of −1 for "the next".
Message block(const std::string& address, const Signal& signal, std::int64_t index,
              SampleForm form = SampleForm::blob);

/// One way from a loudspeaker to an input, both counted from 0.
struct AcousticPath {
  std::size_t output, input;
  std::size_t delay;  ///< Of a period or more.
  double gain;
};
/// A direct sound, and reflections with half of its power.
std::vector<AcousticPath> box(double delay_ms, double level_db, std::size_t output = 0,
                              std::size_t input = 0);

struct Simulation {
  double card_ppm = 0;  ///< Positive for a card that runs fast.
  VoicePolicy policy{};
  std::size_t inputs = 0;
  std::vector<float> heard{};  ///< By those inputs, interleaved, from the first frame on.
  RecordSink* record_sink = nullptr;
  bool records = false;
  bool has_card = true;
  std::vector<AcousticPath> room{};
  std::size_t channels = 2;
  double first_wall_s = 0;  ///< From 2027-01-15T08:00Z.
  Path record_folder{};
};

/// Takes the log's lines for as long as it lasts.
struct CapturedLog {
  CapturedLog();
  ~CapturedLog();

  std::ostringstream text;
};

class SimulatedDaemon final : private Outbox {
 public:
  static constexpr int rate = 48000;
  static constexpr std::size_t period = 64;
  static constexpr double period_s = 64.0 / rate;

  explicit SimulatedDaemon(const Simulation& simulation = {});

  void send(const Message& message, const Peer& from = rig) { send_bytes(encode(message), from); }
  /// With a timetag, in seconds on the simulation's clock.
  void send_for(double time_s, const std::vector<Message>& messages);
  void send_bytes(std::span<const char> packet, const Peer& from = rig);
  /// One part of a datagram.
  void send_element(const Element& element);
  void run_until(double time_s);
  /// The inputs go on with these frames, after those that they have been given.
  void hear(std::span<const float> frames) {
    heard_.insert(heard_.end(), frames.begin(), frames.end());
  }
  /// At that time the card is to stop for so long, and report an xrun.
  void drop_out(double time_s, double seconds);
  /// The wall clock jumps, and the steady one does not.
  void step_wall_clock(double seconds) { wall_step_s_ += seconds; }
  void give_up_on(const Peer& peer) { controller_.give_up_on(peer); }
  /// As from the page.
  void order(const Message& message) { controller_.obey(message, now_s_); }
  void allow_for_device_delay(double seconds) { controller_.allow_for_device_delay(seconds); }
  void shut_down() { controller_.shut_down(); }
  [[nodiscard]] Controller& controller() { return controller_; }
  /// The calendar jumps, for the record and for experiments.
  void skip(double seconds) { first_wall_s_ += seconds; }
  /// The active alarms, each as VOICE:CAUSE.
  std::vector<std::string> alarms();

  /// When the card asks for this frame.
  [[nodiscard]] double time_of(double frame) const {
    return frame / card_rate_ + (frame >= static_cast<double>(xrun_frame_) ? xrun_s_ : 0);
  }
  /// The replies of one kind that have gone to a peer.
  template <class Kind>
  [[nodiscard]] std::vector<Kind> replies(const Peer& to = rig) {
    std::vector<Kind> found;
    for (const Reply& reply : inboxes_[to]) {
      if (const auto* wanted = std::get_if<Kind>(&reply)) found.push_back(*wanted);
    }
    return found;
  }
  /// The samples of all audio replies, end to end.
  std::vector<float> audio(const Peer& to = rig);
  /// The reasons of all error replies, a line each.
  std::string errors(const Peer& to = rig);
  void forget_replies() { inboxes_.clear(); }
  nlohmann::json status();
  /// One of the first voice's counts.
  int count(const std::string& key);
  [[nodiscard]] std::string log() const { return log_.text.str(); }

  std::vector<std::vector<float>> played;  ///< By each loudspeaker.
  std::vector<float>&left = played[0], &right = played[1];
  HostStatus host{.driver = "", .device = "", .running = true};
  std::vector<AcousticPath> room;
  std::vector<Message> announcements;  ///< What has gone to an experiment's destination.
  std::size_t longest_audio_datagram = 0;

 private:
  void send(const Peer& to, std::span<const char> datagram) override;

  double card_rate_;
  std::vector<float> heard_;
  double now_s_ = 0, wall_step_s_ = 0, first_wall_s_;
  Frame frames_ = 0;
  Frame xrun_frame_ = never;
  double xrun_s_ = 0;
  CapturedLog log_;
  LiveEngine engine_;
  Controller controller_;
  std::map<Peer, std::vector<Reply>> inboxes_;
};

}  // namespace syrinx::test
