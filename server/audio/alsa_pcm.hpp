// An open ALSA PCM, whose channels are the card's own: none is made up, copied or dropped.
#pragma once

#include <alsa/asoundlib.h>

#include <memory>
#include <string>

#include "server/audio/device.hpp"

namespace syrinx {

/// It never blocks, and takes interleaved floats. Every method throws BadInput.
class AlsaPcm {
 public:
  struct Format {
    int rate;
    std::size_t block, buffer_frames;
    std::size_t
        queue_frames;      ///< As much of the buffer as is wanted: RME's cannot be made smaller.
    std::size_t channels;  ///< A card may refuse to open fewer than all of its own.
  };

  AlsaPcm(const std::string& name, Direction direction);

  [[nodiscard]] snd_pcm_t* handle() const { return handle_.get(); }
  [[nodiscard]] std::size_t most_channels() const;
  /// The number of the card that it leads to, or −1.
  [[nodiscard]] int card() const;
  /// Whether it takes, as it stands, one of the sample formats that RtAudio knows.
  [[nodiscard]] bool has_common_format() const { return has_common_format_; }

  /// The nearest that it has to the options, with at least so many channels.
  [[nodiscard]] Format nearest_format(const AudioOptions& options, std::size_t channels) const;
  /// Sets that. It then waits to be started, and stops at a dropout. An output wakes its thread
  /// when its queue has room for a period.
  Format configure(const AudioOptions& options, std::size_t channels);

 private:
  struct Closer {
    void operator()(snd_pcm_t* pcm) const { snd_pcm_close(pcm); }
    void operator()(snd_pcm_hw_params_t* ranges) const { snd_pcm_hw_params_free(ranges); }
  };
  using Ranges = std::unique_ptr<snd_pcm_hw_params_t, Closer>;

  void open(const std::string& name, Direction direction, int mode);
  [[nodiscard]] Ranges all_ranges() const;
  [[nodiscard]] bool narrow_to_floats(const Ranges& ranges) const;
  [[nodiscard]] std::size_t usual_periods() const;
  Format narrow(const Ranges& ranges, const AudioOptions& options, std::size_t channels) const;

  std::unique_ptr<snd_pcm_t, Closer> handle_;
  std::optional<std::size_t> routed_channels_;
  bool has_common_format_ = false;
};

}  // namespace syrinx
