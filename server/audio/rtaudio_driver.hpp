// Each sound system, through RtAudio. The systems' own libraries still name and watch the devices.
#pragma once

#include <memory>

#include "server/audio/driver.hpp"
#include "server/audio/rtaudio_stream.hpp"

namespace syrinx {

// Each opens those very devices, or throws std::runtime_error with the reason why RtAudio cannot.
std::unique_ptr<Driver> open_alsa_through_rtaudio(const Wiring& wiring,
                                                  const AudioOptions& options);
std::unique_ptr<Driver> open_jack_through_rtaudio(const Wiring& wiring,
                                                  const AudioOptions& options);
std::unique_ptr<Driver> open_pulse_through_rtaudio(const Wiring& wiring,
                                                   const AudioOptions& options);

class RtAudioDriver : public Driver {
 protected:
  RtAudioDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "RtAudio") {}

  /// After `set_period`, for an input that has a stream to itself.
  void listen_through(RtAudioStream& stream, const RtAudioStream::Request& request,
                      std::size_t spare_frames);

 private:
  void on_input(std::span<const float> input);

  RtAudioStream::Request heard_;
  PaceMonitor input_pace_;
  bool has_heard_ = false;
};

}  // namespace syrinx
