#include "server/audio/rtaudio_driver.hpp"

#include <tuple>
#include <utility>

namespace syrinx {

void RtAudioDriver::listen_through(RtAudioStream& stream, const RtAudioStream::Request& request,
                                   std::size_t spare_frames) {
  heard_ = stream.open(request, [this](std::span<float> /*output*/, std::span<const float> input) {
    on_input(input);
  });
  follow_input(heard_.rate, heard_.block, spare_frames);
  stream.start();
}

/// RtAudio reports no unplugged input. Its thread spins instead, and gives its last period again.
void RtAudioDriver::on_input(std::span<const float> input) {
  using enum PaceMonitor::Pace;
  if (!std::exchange(has_heard_, true)) {  // The first period is empty.
    std::ignore = make_realtime(pthread_self());
    return;
  }
  const double time = steady_seconds();
  const double period_s = static_cast<double>(heard_.block) / heard_.rate;
  const PaceMonitor::Pace pace =
      input_pace_.on_period(time, period_s, period_s * static_cast<double>(heard_.periods));
  if (pace == runaway) fail("its input has stopped");
  if (pace == steady || pace == dropout) hear(input, heard_.input.channels, time);
}

}  // namespace syrinx
