// Carries out the protocol: datagrams in, commands to the engine, replies out.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "server/control/error_reporter.hpp"
#include "server/control/stopped_senders.hpp"
#include "server/control/timetag_queue.hpp"
#include "server/control/voice_diagnostics.hpp"
#include "server/control/voice_registry.hpp"
#include "server/status/status.hpp"

namespace syrinx {

/// It has no socket and no clock: both are passed in. It belongs to the network thread.
class Controller final : private LiveEngine::Audience {
 public:
  Controller(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
             std::function<HostStatus()> host_status, RecordSession chronicle = {});

  /// Takes any bytes.
  void receive(std::span<const char> packet, const Peer& sender, Moment now);
  void receive(const Element& element, const Peer& sender, Moment now);
  /// Tells a sender that one of its datagrams found no room.
  void refuse_flood(const Peer& sender);
  /// For when its host has said that nothing listens there.
  void give_up_on(const Peer& peer);
  /// Puts something that befell the daemon in the record.
  void remark(const char* event, Details details = {}) {
    registry_.chronicle().remark({event, engine_.frames_rendered(), std::move(details)}, engine_);
  }
  /// Takes a message that did not come in a datagram, and needs no reply. Throws BadInput.
  void obey(const Message& message, double now_s);
  /// Passes on the engine's audio and news. To be called when the integrator has audio.
  void collect(double now_s);
  /// Also ends leases and carries out timetags. To be called every 10 ms, and by `next_due_s()`.
  void tend(double now_s);
  [[nodiscard]] std::optional<double> next_due_s() const { return waiting_.next_due_s(); }

  /// With all voices, or the one that is named, which may be one that was laid aside.
  Snapshot snapshot(std::string_view only = {});
  /// These voices are watched from now on, and no others. Returns what they did since the last
  /// call.
  std::map<std::string, Slice> watch(std::span<const std::string> names);

  [[nodiscard]] SavedVoices saved_voices() const { return registry_.saved_voices(); }

  /// Fades every voice, and takes no more requests.
  void shut_down();
  [[nodiscard]] bool silent() const { return registry_.silent(); }

 private:
  void admit(const Element& element, const Peer& sender, Moment now);
  void schedule(Request request, const Element& element, const Peer& sender, Moment now);
  void carry_out(const Request& request, const RequestContext& call);

  void handle(const request::Hold& hold, const RequestContext& call);
  void handle(const request::Stream& block, const RequestContext& call);
  void handle(const request::Render& block, const RequestContext& call);
  void handle(const request::Set& set, const RequestContext& call);
  void handle(const request::Subscribe& subscribe, const RequestContext& call);
  void handle(const request::Unsubscribe& unsubscribe, const RequestContext& call);
  void handle(const request::Stop& stop, const RequestContext& call);
  void handle(const request::Trigger& trigger, const RequestContext& call);
  void handle(const request::Sing& sing, const RequestContext& call);
  void handle(const request::Ping& ping, const RequestContext& call);
  void handle(const request::Status& status, const RequestContext& call);

  void restore(const SavedVoice& memory, const RequestContext& call);
  void check_conflicts();
  void meter();
  void free_idle_voices();
  void note_feeder(Voice& voice, std::string_view kind, const RequestContext& call,
                   const Layout* layout = nullptr);

  /// Throws BadInput if the sound card drives it.
  Voice& voice_to_drive(const std::string& name);
  void attend(Voice& voice);
  Frame frame_of(const RequestContext& call);
  void submit(const Command& command);

  void on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) override;
  void on_notice(const Notice& notice) override;
  void on_event(Slot slot, const Event& event) override;
  void on_closed(Slot slot) override;

  LiveEngine& engine_;
  int rate_;
  Outbox& outbox_;
  std::function<HostStatus()> host_status_;
  VoiceRegistry registry_;
  AddressMap map_;
  ErrorReporter errors_;
  VoiceDiagnostics diagnostics_{errors_};
  TimetagQueue waiting_;
  TokenBucket statuses_{400, 100};  ///< For other hosts, whose addresses could be forged.
  std::vector<Slot> to_flush_;
  std::vector<std::string> to_start_;           ///< Voices whose generators a trial has called for.
  std::map<std::string, const Score*> scores_;  ///< Of the policy's songs.
  StoppedSenders stopped_senders_;
  Latencies latencies_;
  std::vector<std::string> conflicts_;
  RtpStreams rtp_streams_;
  double now_s_ = 0, meters_at_s_ = 0;
  std::uint64_t lost_notices_ = 0;
  bool shutting_down_ = false;
};

}  // namespace syrinx
