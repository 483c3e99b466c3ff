// Carries out the protocol: datagrams in, commands to the engine, replies out.
//
// controller.cpp takes each request to its time and its voice. The handlers are in
// drive_requests.cpp, voice_requests.cpp, cage_requests.cpp, reloading.cpp and server_requests.cpp.
// engine_reports.cpp takes what the engine says, housekeeping.cpp does what is due by the clock,
// and alarm_checks.cpp finds what is wrong.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include <set>
#include "server/control/experiment_observer.hpp"
#include "server/control/latency_observer.hpp"
#include "server/control/microphone_observer.hpp"
#include "server/control/rtp_streams.hpp"
#include "server/control/scope_observer.hpp"
#include "server/control/stopped_senders.hpp"
#include "server/control/timetag_queue.hpp"
#include "server/control/voice_diagnostics.hpp"
#include "server/control/voice_registry.hpp"
#include "server/status/disk_forecast.hpp"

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
  [[nodiscard]] SavedVoices saved_voices() const;

  void ask_for_reload() { reload_askers_.emplace_back(); }
  /// Whether the configuration is to be read. One of the next two must then be called.
  bool begin_reload();
  /// Each changed voice takes its part between its bouts; or `only` that one does. Throws BadInput,
  /// and changes nothing.
  void reload(VoicePolicy policy, const std::string& only = "");
  void refuse_reload(const std::string& reason);

  /// It is called as each begins and ends.
  std::function<void(const Alarm&)> on_alarm;

  /// Fades every voice, and takes no more requests.
  void shut_down();
  [[nodiscard]] bool silent() const { return registry_.silent(); }

 private:
  /// What a reload has in store for a voice.
  struct VoiceChange {
    std::optional<VoiceSettings> settings;  ///< Empty if it is no longer named.
    std::shared_ptr<const ExperimentConfig> experiment{};
    std::shared_ptr<ProgressKeeper> keeper{};
    double asked_s = 0;
  };
  /// The sender that stands in for a bird, or did.
  struct Tester {
    Peer sender;
    SavedVoice before;
    double began_s;
  };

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
  /// Gives a voice that sings a pair of songs the organ that lies between theirs.
  void morph_organ(const Voice& voice, double morph, const RequestContext& context);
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

  // cage_requests.cpp
  void handle(const request::Pause& pause, const RequestContext& context);
  void handle(const request::Test& test, const RequestContext& context);
  void handle(const request::Cue& cue, const RequestContext& context);
  /// Returns whether the request was a tester's stop. Throws BadInput for one whose test is over.
  bool ends_test(const Request& request, const RequestContext& context);
  void end_test(const std::string& name);
  /// It gets the experiment that is now in force, and keeps its subscribers.
  void restart_voice(const std::string& name, const SavedVoice& saved);

  // reloading.cpp
  void handle(const request::Reload& reload, const RequestContext& context);
  [[nodiscard]] bool differs(const std::string& name, const VoicePolicy& policy) const;
  [[nodiscard]] bool is_ready_to_change(const std::string& name) const;
  void change_ready_voices();
  void change_voice(const std::string& name, const VoiceChange& change);
  void turn_out_guests(const std::string& cage, const VoicePolicy& before);
  void take_songs(std::map<std::string, Song> songs);

  // alarm_checks.cpp
  void check_alarms(const HostStatus& host);
  void check_host(const HostStatus& host);
  void check_voice(const Voice& voice);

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
  void tend_experiments();
  void end_test_noise(Voice& voice);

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
  MicrophoneObserver microphones_{engine_};
  VoiceDiagnostics diagnostics_{errors_, now_s_};
  VoiceObservers observers_{
      {&latency_, &experiment_observer_, &record_, &scope_observer_, &microphones_, &diagnostics_}};
  VoiceRegistry registry_;

  AddressMap map_;
  TimetagQueue timetags_;
  StoppedSenders stopped_senders_;
  RtpStreams rtp_streams_;
  TokenBucket statuses_{400, 100};  ///< For other hosts, whose addresses could be forged.
  std::vector<Slot> to_flush_;
  std::map<std::string, const Score*> scores_;  ///< Of the policy's songs.
  std::vector<std::string> conflicts_;
  std::set<std::string>
      rigs_;  ///< The voices whose last sender streamed, and has not stopped them.
  std::map<std::string, Tester> testers_;
  std::map<std::string, VoiceChange> changes_;
  std::vector<Peer> reload_askers_, reload_awaiters_;
  AlarmList alarms_;
  DiskForecast disk_forecast_;
  std::uint64_t lost_entries_ = 0;
  bool record_is_stuck_ = false, has_panned_ = false;
  bool has_watched_voices_ = false;
  std::set<std::string> subscribed_voices_;  ///< So that a poll need not visit every voice.
  std::uint64_t lost_notices_ = 0;
  bool shutting_down_ = false;
};

}  // namespace syrinx
