// One stream of RtAudio. Its versions 5 and 6 differ, and only rtaudio_stream.cpp knows.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/audio/alsa_devices.hpp"

namespace syrinx {

/// Every method throws std::runtime_error.
class RtAudioStream {
 public:
  struct Listed {
    unsigned id;
    std::string name;
    std::size_t outputs, inputs;
    int rate;
  };
  struct Request {
    struct End {
      unsigned id = 0;
      std::size_t channels = 0;  ///< 0 for none.
    };
    End output{}, input{};
    int rate = 0;
    std::size_t block = 0, periods = 0;
    std::string name = "syrinxd";
  };
  /// The input is that of the period before. Both are interleaved.
  using OnPeriod = std::function<void(std::span<float> output, std::span<const float> input)>;

  explicit RtAudioStream(Transport system);
  RtAudioStream(const RtAudioStream&) = delete;
  RtAudioStream& operator=(const RtAudioStream&) = delete;
  ~RtAudioStream();

  /// The first device of its list that is wanted.
  std::optional<Listed> find(const std::function<bool(const Listed&)>& wanted);
  /// The id by which it opens that very PCM of ALSA.
  unsigned alsa_id(const Device& device, const std::vector<CardPcm>& cards);

  /// Returns what was granted. Under JACK, it leaves its ports unconnected.
  Request open(Request request, OnPeriod on_period);
  void start();
  void close();
  /// What ALSA last said of both directions, together. For the stream's own thread.
  long delay_frames();
  /// If JACK's server stops, RtAudio closes a running stream on a thread of its own, even while its
  /// owner is closing it too. After this it does not.
  void forbid_closing_itself();

 private:
  class Library;

  std::unique_ptr<Library> audio_;
  Request granted_;
  OnPeriod on_period_;
};

}  // namespace syrinx
