#include "server/audio/alsa_driver.hpp"

#include <algorithm>
#include <thread>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_pcm.hpp"

namespace syrinx {
namespace {

/// It waits for a period of input and for room, renders, and writes. So a loop through it is as
/// long as the output's buffer, and no longer.
class AlsaDriver final : public Driver {
 public:
  AlsaDriver(const Wiring& wiring, AudioOptions options)
      : Driver(wiring, options, "alsa-lib"), output_(wiring.output.address, Direction::output) {
    const AlsaPcm::Format granted = output_.configure(options, format().channels);
    set_period(granted.rate, granted.block);
    set_latency(granted.buffer_frames);
    output_frames_.resize(granted.block * granted.channels);
    if (wiring.input) {
      options.rate = granted.rate;
      options.block = granted.block;
      const AlsaPcm::Format heard = input_.emplace(wiring.input->address, Direction::input)
                                        .configure(options, format().inputs);
      if (heard.rate != granted.rate)
        throw BadInput("it runs at {} Hz, and the input at {}", granted.rate, heard.rate);
      if (heard.block > granted.block)
        throw BadInput("the input comes {} frames at a time: expected a --block of that",
                       heard.block);
      input_frames_.resize(granted.block * heard.channels);
      snd_pcm_link(output_.handle(), input_->handle());  // If it can, one card starts both at once.
    }
    if (const int error = restart(); error < 0)
      throw BadInput("it does not start ({})", snd_strerror(error));
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

 private:
  /// From a buffer full of silence, so that the delay is the same after every dropout.
  int restart() {
    std::array<snd_pcm_t*, 2> pcms{output_.handle(), input_ ? input_->handle() : nullptr};
    const std::span both = std::span(pcms).first(input_ ? 2 : 1);
    for (snd_pcm_t* pcm : both) snd_pcm_drop(pcm);
    for (snd_pcm_t* pcm : both) {
      if (const int error = snd_pcm_prepare(pcm); error < 0) return error;
    }
    std::ranges::fill(output_frames_, 0.0F);
    for (std::size_t left = output_latency_frames(); left > 0;) {
      const snd_pcm_sframes_t written =
          snd_pcm_writei(output_.handle(), output_frames_.data(), std::min(left, format().block));
      if (written == -EAGAIN || written == 0) break;
      if (written < 0) return static_cast<int>(written);
      left -= written;
    }
    for (snd_pcm_t* pcm : both) {
      const int error = snd_pcm_state(pcm) == SND_PCM_STATE_RUNNING ? 0 : snd_pcm_start(pcm);
      if (error < 0) return error;
    }
    return 0;
  }

  void run(const std::stop_token& stop) {
    while (!stop.stop_requested() && fault() == nullptr) {
      const snd_pcm_sframes_t result = run_period();
      if (result >= 0 || result == -EAGAIN || result == -EINTR) continue;
      report_dropout();
      const bool recoverable = result == -EPIPE || result == -ESTRPIPE;
      if (!recoverable || restart() < 0) fail("ALSA can no longer reach it");
    }
  }

  /// Each of these two gives a negative errno if it fails, and −EAGAIN if it is to be called again.
  snd_pcm_sframes_t await_period(snd_pcm_t* pcm) {
    const snd_pcm_sframes_t frames = snd_pcm_avail_update(pcm);
    if (frames < 0 || std::cmp_greater_equal(frames, format().block)) return frames;
    const int result = snd_pcm_wait(pcm, 50);
    return result < 0 ? result : -EAGAIN;
  }

  snd_pcm_sframes_t run_period() {
    const std::size_t block = format().block;
    snd_pcm_sframes_t result = await_period(output_.handle());
    if (result >= 0 && input_) result = await_period(input_->handle());
    if (result >= 0 && input_)
      result = snd_pcm_readi(input_->handle(), input_frames_.data(), block);
    if (result < 0) return result;
    play(output_frames_, input_frames_, steady_seconds());
    result = snd_pcm_writei(output_.handle(), output_frames_.data(), block);
    return result >= 0 && std::cmp_less(result, block) ? -EPIPE : result;
  }

  AlsaPcm output_;
  std::optional<AlsaPcm> input_;
  std::vector<float> output_frames_, input_frames_;
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Driver> open_through_alsa_lib(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<AlsaDriver>(wiring, options);
}

}  // namespace syrinx
