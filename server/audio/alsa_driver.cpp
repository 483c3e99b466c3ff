#include "server/audio/alsa_driver.hpp"

#include <algorithm>
#include <thread>
#include <tuple>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_pcm.hpp"
#include "server/audio/delay_gauge.hpp"

namespace syrinx {
namespace {

/// The room or the frames that it has. This and its callers give a negative errno if they fail,
/// and −EAGAIN if they are to be called again.
snd_pcm_sframes_t await_frames(snd_pcm_t* pcm, std::size_t wanted) {
  const snd_pcm_sframes_t frames = snd_pcm_avail_update(pcm);
  if (frames < 0 || std::cmp_greater_equal(frames, wanted)) return frames;
  const int result = snd_pcm_wait(pcm, 50);
  return result < 0 ? result : -EAGAIN;
}

/// It waits for a period of input and for room, renders, and writes. So a loop through it is as
/// long as the output's queue, and no longer. Another card's input has a thread of its own.
class AlsaDriver final : public Driver {
 public:
  AlsaDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "alsa-lib"),
        output_(wiring.output.address, Direction::output),
        played_(output_.configure(options, format().channels)),
        output_frames_(played_.block * played_.channels) {
    set_period(played_.rate, played_.block, played_.queue_frames);
    if (wiring.input) open_input(*wiring.input, options);
    set_delays(0, played_.queue_frames);
    int error = restart_output();
    if (error >= 0 && apart_ != nullptr) error = restart_input();
    if (error < 0) throw BadInput("it does not start ({})", snd_strerror(error));
    player_ = keep_running(&AlsaDriver::play_period, &AlsaDriver::restart_output);
    if (apart_ != nullptr) {
      listener_ = keep_running(&AlsaDriver::hear_period, &AlsaDriver::restart_input);
      std::ignore = make_realtime(listener_.native_handle());
    }
    await_periods(DelayGauge::readings + 1);
  }

 private:
  void open_input(const Device& device, AudioOptions options) {
    constexpr std::size_t roomy_periods = 16;  // An input's buffer adds no delay.
    options.rate = played_.rate;
    options.block = played_.block;
    options.periods = std::max(roomy_periods, played_.queue_frames / played_.block);
    AlsaPcm& input = input_.emplace(device.address, Direction::input);
    heard_ = input.configure(options, format().inputs);
    if (wiring().has_two_clocks()) {
      apart_ = input.handle();
      input_frames_.resize(heard_.block * heard_.channels);
      follow_input(heard_.rate, heard_.block, played_.queue_frames - played_.block);
      return;
    }
    if (heard_.rate != played_.rate)
      throw BadInput("it runs at {} Hz, and the input at {}", played_.rate, heard_.rate);
    if (heard_.block > played_.block)
      throw BadInput("the input comes {} frames at a time: expected a --block of that",
                     heard_.block);
    in_step_ = input.handle();
    input_frames_.resize(played_.block * heard_.channels);
    snd_pcm_link(output_.handle(), in_step_);  // If it can, the card starts both at once.
  }

  std::jthread keep_running(snd_pcm_sframes_t (AlsaDriver::*period)(),
                            int (AlsaDriver::*restart)()) {
    return std::jthread([this, period, restart](const std::stop_token& stop) {
      while (!stop.stop_requested() && fault() == nullptr) {
        const snd_pcm_sframes_t result = (this->*period)();
        if (result >= 0 || result == -EAGAIN || result == -EINTR) continue;
        report_dropout();
        const bool recoverable = result == -EPIPE || result == -ESTRPIPE;
        if (!recoverable || (this->*restart)() < 0) fail("ALSA can no longer reach it");
      }
    });
  }

  /// From a queue full of silence, so that the delay is the same after every dropout, as far as
  /// that is in the daemon's hands.
  int restart_output() {
    std::array<snd_pcm_t*, 2> pcms{output_.handle(), in_step_};
    const std::span both = std::span(pcms).first(in_step_ != nullptr ? 2 : 1);
    for (snd_pcm_t* pcm : both) snd_pcm_drop(pcm);
    for (snd_pcm_t* pcm : both) {
      if (const int error = snd_pcm_prepare(pcm); error < 0) return error;
    }
    std::ranges::fill(output_frames_, 0.0F);
    for (std::size_t left = played_.queue_frames; left > 0;) {
      const snd_pcm_sframes_t written =
          snd_pcm_writei(output_.handle(), output_frames_.data(), std::min(left, played_.block));
      if (written == -EAGAIN || written == 0) break;
      if (written < 0) return static_cast<int>(written);
      left -= written;
    }
    for (snd_pcm_t* pcm : both) {
      const int error = snd_pcm_state(pcm) == SND_PCM_STATE_RUNNING ? 0 : snd_pcm_start(pcm);
      if (error < 0) return error;
    }
    in_flight_ = loop_ = {};
    skip_heard();
    return 0;
  }

  int restart_input() {
    snd_pcm_drop(apart_);
    const int error = snd_pcm_prepare(apart_);
    return error < 0 ? error : snd_pcm_start(apart_);
  }

  snd_pcm_sframes_t play_period() {
    const std::size_t block = played_.block;
    snd_pcm_sframes_t result =
        await_frames(output_.handle(), played_.buffer_frames - played_.queue_frames + block);
    if (result >= 0 && in_step_ != nullptr) result = await_frames(in_step_, block);
    if (result >= 0 && in_step_ != nullptr)
      result = snd_pcm_readi(in_step_, input_frames_.data(), block);
    if (result < 0) return result;
    play(output_frames_, in_step_ != nullptr ? input_frames_ : std::span<float>(),
         steady_seconds());
    result = snd_pcm_writei(output_.handle(), output_frames_.data(), block);
    if (result >= 0 && std::cmp_less(result, block)) return -EPIPE;
    if (result >= 0 && loop_.wants_more()) gauge_delays();
    return result;
  }

  snd_pcm_sframes_t hear_period() {
    snd_pcm_sframes_t result = await_frames(apart_, heard_.block);
    if (result >= 0) result = snd_pcm_readi(apart_, input_frames_.data(), heard_.block);
    if (result > 0)
      hear(std::span(input_frames_).first(result * heard_.channels), heard_.channels,
           steady_seconds());
    return result;
  }

  /// On USB, some frames are on their way outside the buffers, and not as many after each start.
  void gauge_delays() {
    snd_pcm_sframes_t room = 0;
    snd_pcm_sframes_t ahead = 0;
    snd_pcm_sframes_t behind = 0;
    if (snd_pcm_avail_delay(output_.handle(), &room, &ahead) < 0 ||
        (in_step_ != nullptr && snd_pcm_delay(in_step_, &behind) < 0))
      return;
    const auto in_flight = in_flight_.add(ahead + room - static_cast<long>(played_.buffer_frames));
    const auto loop = loop_.add(ahead + behind);
    if (in_flight && loop) set_delays(*in_flight, *loop);
  }

  void set_delays(std::size_t in_flight, std::size_t loop) {
    const std::size_t output = played_.queue_frames - played_.block + in_flight;
    set_latency(output, in_step_ != nullptr ? std::max(loop, output) - output : 0);
  }

  AlsaPcm output_;
  AlsaPcm::Format played_, heard_{};
  std::optional<AlsaPcm> input_;
  snd_pcm_t* in_step_ = nullptr;  ///< The input, if it has the output's clock.
  snd_pcm_t* apart_ = nullptr;    ///< The input, if it has its own.
  std::vector<float> output_frames_, input_frames_;
  DelayGauge in_flight_, loop_;
  std::jthread player_, listener_;
};

}  // namespace

std::unique_ptr<Driver> open_through_alsa_lib(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<AlsaDriver>(wiring, options);
}

}  // namespace syrinx
