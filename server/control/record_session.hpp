// Puts what voices do, and what befalls the daemon, in the record.
#pragma once

#include <functional>

#include "server/control/voice_observer.hpp"
#include "server/record/entry.hpp"

namespace syrinx {

struct RecordContext {
  /// It also takes experiments' states, so it can be there with no record.
  RecordSink* sink = nullptr;
  bool records = false;
  /// The wall clock at a time on the steady clock.
  std::function<WallTime(double steady_s)> wall_at = [](double) { return WallTime(); };
  std::function<double()> steady_now{};
  Path folder{};  ///< Of the record, if there is one.
};

class RecordSession final : public VoiceObserver {
 public:
  RecordSession(RecordContext context, LiveEngine& engine)
      : context_(std::move(context)), engine_(engine) {}

  /// Of the daemon itself. Its frame is the card's, and by default the present one.
  void log(LogEvent event, std::optional<Frame> at = {}, const std::string& voice = "") const;
  [[nodiscard]] WallTime wall_at(double steady_s) const { return context_.wall_at(steady_s); }
  /// So that the record ends now, and not with its last sound.
  void shut_down() const;

  void on_opened(Voice& voice, Session session) override;
  void on_hold(Voice& voice, const request::Hold& hold, const InputFaults& faults,
               const RequestContext& context) override;
  void on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                 const RequestContext& context) override;
  void on_render(Voice& voice, const Signal& block, const RenderResult& result,
                 const RequestContext& context) override;
  void on_sing(Voice& voice, const std::string& name, Frame at) override;
  void on_audio(Voice& voice, Session session, Feed feed, Frame first,
                std::span<const float> samples) override;
  void on_event(Voice& voice, Session session, const Event& event) override;

 private:
  RecordContext context_;
  LiveEngine& engine_;
  RunId runs_ = 0;
};

}  // namespace syrinx
