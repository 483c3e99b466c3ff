// Carries out the protocol: datagrams in, commands to the engine, replies out.
//
// controller.cpp takes each request to its time and its voice. The handlers are in
// drive_requests.cpp, voice_requests.cpp and server_requests.cpp. engine_reports.cpp takes what the
// engine says, and housekeeping.cpp does what is due by the clock.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "server/control/experiment_observer.hpp"
#include "server/control/latency_observer.hpp"
#include "server/control/rtp_streams.hpp"
#include "server/control/scope_observer.hpp"
#include "server/control/stopped_senders.hpp"
#include "server/control/timetag_queue.hpp"
#include "server/control/voice_diagnostics.hpp"
#include "server/control/voice_registry.hpp"

namespace syrinx {

/// It has no socket and no clock: both are passed in. It belongs to the network thread.
class Controller final : private EngineSink {
 public:
  Controller(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
             std::function<HostStatus()> host_status, const RecordContext& record = {});

  /// Takes any bytes.
  void receive(std::span<const char> packet, const Peer& sender, Moment now);
  void receive(const Element& element, const Peer& sender, Moment now);
  /// Takes a message that did not come in a datagram, and needs no reply. Throws BadInput.
  void obey(const Message& message, double now_s);
  /// Tells a sender that one of its datagrams found no room.
  void refuse_flood(const Peer& sender);
  /// For when its host has said that nothing listens there.
  void give_up_on(const Peer& peer);
  /// From now on a timetag says when a sound is to leave the device, which takes so long over it.
  void allow_for_device_delay(double seconds);
  /// Puts something that befell the daemon in the record.
  void log(LogEvent event) { record_.log(std::move(event)); }

  /// Passes on the engine's audio and news. To be called when the engine has audio.
  void collect(double now_s);
  /// Also ends leases and carries out timetags. To be called every 10 ms, and by `next_due_s()`.
  void poll(double now_s);
  [[nodiscard]] std::optional<double> next_due_s() const { return timetags_.next_due_s(); }

  /// With all voices, or the one that is named, which may be one that was freed.
  Snapshot snapshot(std::string_view only = {});
  /// These voices are watched from now on, and no others. Returns what they did since the last
  /// call.
  std::map<std::string, Slice> watch(std::span<const std::string> names);
  [[nodiscard]] SavedVoices saved_voices() const { return registry_.saved_voices(); }

  /// Fades every voice, and takes no more requests.
  void shut_down();
  [[nodiscard]] bool silent() const { return registry_.silent(); }

 private:
  // controller.cpp
  void admit(const Element& element, const Peer& sender, Moment now);
  void schedule(Request request, const Element& element, const Peer& sender, Moment now);
  /// False if none is due.
  bool carry_out_next(bool with_a_frame);
  void carry_out(const Request& request, const RequestContext& context);
  void carry_out_for_one(const Request& request, const RequestContext& context);
  /// Of its timetag, or 0 for now.
  Frame frame_of(const RequestContext& context);
  Frame frame_at(double time_s);

  // drive_requests.cpp
  void handle(const request::Hold& hold, const RequestContext& context);
  void handle(const request::Stream& block, const RequestContext& context);
  void handle(const request::Render& block, const RequestContext& context);
  void handle(const request::Trigger& trigger, const RequestContext& context);
  void handle(const request::Sing& sing, const RequestContext& context);
  /// With its live session open. Throws BadInput if the sound card drives it.
  Voice& voice_to_drive(const RequestContext& context);
  void note_input(Voice& voice, std::string_view kind, const RequestContext& context,
                  const Layout* layout = nullptr);

  // voice_requests.cpp
  void handle(const request::Set& set, const RequestContext& context);
  void handle(const request::Subscribe& subscribe, const RequestContext& context);
  void handle(const request::Unsubscribe& unsubscribe, const RequestContext& context);
  void handle(const request::Stop& stop, const RequestContext& context);
  void apply(Voice& voice, Assignment change, const RequestContext& context);
  void restore(const SavedVoice& saved, const RequestContext& context);
  void follow_settings(Voice& voice);
  void check_conflicts();

  // server_requests.cpp
  void handle(const request::Ping& ping, const RequestContext& context);
  void handle(const request::Status& status, const RequestContext& context);

  // engine_reports.cpp
  void on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) override;
  void on_event(Slot slot, const Event& event) override;
  void on_closed(Slot slot) override;
  void note_started_voice(const std::string& name, Frame at);
  void read_loop(Voice& voice);
  void check_crosstalk(Voice& voice, const LoopMeter::Reading& reading);

  // housekeeping.cpp
  void link_started_voices();
  void meter();
  void free_idle_voices();

  LiveEngine& engine_;
  int rate_;
  Outbox& outbox_;
  std::function<HostStatus()> host_status_;
  double now_s_ = 0, meters_at_s_ = 0;
  double timetag_lead_s_ = 0;
  ErrorReporter errors_;

  RecordSession record_;
  LatencyObserver latency_;
  ExperimentObserver experiment_observer_;
  ScopeObserver scope_observer_;
  VoiceDiagnostics diagnostics_{errors_, now_s_};
  VoiceObservers observers_{
      {&latency_, &experiment_observer_, &record_, &scope_observer_, &diagnostics_}};
  VoiceRegistry registry_;

  AddressMap map_;
  TimetagQueue timetags_;
  StoppedSenders stopped_senders_;
  RtpStreams rtp_streams_;
  TokenBucket statuses_{400, 100};  ///< For other hosts, whose addresses could be forged.
  std::vector<Slot> to_flush_;
  std::map<std::string, const Score*> scores_;  ///< Of the policy's songs.
  std::vector<std::string> conflicts_;
  std::uint64_t lost_notices_ = 0;
  bool shutting_down_ = false;
};

}  // namespace syrinx
