// Gathers what a watched voice takes in and gives out, on one count of frames, for the page.
#pragma once

#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "server/engine/engine_sink.hpp"
#include "server/gesture/muscle.hpp"
#include "server/gesture/sound_gate.hpp"

namespace syrinx {

/// What has come since the last slice. Frames are the scope's own, and only rise.
struct Slice {
  struct Sample {
    Frame frame;
    float value;
  };
  struct Mark {
    Frame frame;
    std::int64_t trial;
    bool begins, is_catch, is_hit;
  };

  struct Rendition {
    Frame frame;
    std::string label;  ///< Empty with no detector.
    double hz, threshold_hz;
    bool is_target, is_hit;
  };

  Frame first = 0;  ///< Of the sound.
  std::vector<float> sound;
  std::vector<float> sung;  ///< The `sound` channel over the same frames, if the voice gets one.
  std::vector<Rendition> renditions;

  std::vector<std::pair<Frame, Gesture>> gestures;
  /// By channel. EMG is its activity, and `sound` its envelope, with the `gate` that it has to
  /// pass.
  std::map<std::string_view, std::vector<Sample>> inputs;
  std::vector<Mark> marks;
};

/// It takes the frames of whichever engine sings the voice.
class Scope {
 public:
  explicit Scope(int rate) : rate_(rate) {}

  void add_feed(Feed feed, Frame first, std::span<const float> samples,
                const VoiceSettings& settings);
  /// A block that plays from that frame on.
  void add_input(const Signal& block, Frame first, const VoiceSettings& settings);
  void add_held(request::ChannelValue held);
  void add_event(const Event& event);

  Slice cut();

 private:
  void add_sound(Frame first, std::span<const float> samples);
  void add_sung(const Signal& block, Frame first);
  double activity(Channel channel, double sample);
  [[nodiscard]] Frame end() const { return slice_.first + std::ssize(slice_.sound); }

  int rate_;
  Frame offset_ = 0;  ///< From the engine's frames to the scope's.
  bool anchored_ = false;
  Slice slice_;
  Frame next_gesture_ = 0;
  /// From the slice's first frame on. A stream comes ahead of its time, so it can outrun the slice.
  std::vector<float> sung_;
  double sung_at_ = 0;  ///< The frame of the last sample that came.
  float last_sung_ = 0;

  // The same filters as the voice's own, which may be on another thread.
  float input_rate_ = 0;
  std::size_t input_frames_ = 0;
  std::array<Muscle, source_count> muscles_;
  std::optional<SoundGate> gate_;
};

}  // namespace syrinx
