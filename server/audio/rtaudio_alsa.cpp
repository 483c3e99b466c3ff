#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_pcm.hpp"
#include "server/audio/delay_gauge.hpp"
#include "server/audio/rtaudio_driver.hpp"
#include "server/audio/rtaudio_stream.hpp"

namespace syrinx {
namespace {

/// Asking for the card's own number of channels keeps a plug plugin from copying any.
AlsaPcm::Format format_for(const Device& device, Direction direction, const AudioOptions& options,
                           std::size_t channels) {
  const AlsaPcm pcm(device.address, direction);
  if (!pcm.has_common_format())
    throw BadInput("RtAudio does not know the 24-bit samples of '{}'", device.name);
  return pcm.nearest_format(options, channels);
}

/// RtAudio lets a card run on through a dropout, and reports none. The clock finds them.
class RtAudioAlsa final : public RtAudioDriver {
 public:
  RtAudioAlsa(const Wiring& wiring, const AudioOptions& options) : RtAudioDriver(wiring, options) {
    const std::vector<CardPcm> cards = card_pcms();
    const AlsaPcm::Format wanted =
        format_for(wiring.output, Direction::output, options, format().channels);
    const unsigned id = stream_.alsa_id(wiring.output, cards);
    RtAudioStream::Request request{
        {id, wanted.channels}, {}, wanted.rate, wanted.block, wanted.queue_frames / wanted.block};
    if (wiring.input) prepare_input(*wiring.input, request, cards);
    played_ = stream_.open(request, [this](std::span<float> output, std::span<const float> input) {
      play(output, input, steady_seconds());
      if (gauge_.wants_more() && ++periods_played_ > played_.periods + 1) gauge_delay();
    });
    set_period(played_.rate, played_.block, buffer_frames());
    if (apart_) listen_through(*apart_, listening_, wanted.queue_frames - wanted.block);
    if (card_pcms() != cards) throw BadInput("a card came or went while it was being opened");
    set_delays(0);
    stream_.start();
    await_periods(played_.periods + DelayGauge::readings + 2);
  }

 private:
  /// Only a card itself starts both its directions at once. In any other stream of both, RtAudio
  /// would leave the output with nothing in hand.
  void prepare_input(const Device& device, RtAudioStream::Request& request,
                     const std::vector<CardPcm>& cards) {
    constexpr std::size_t roomy_periods = 16;
    const bool is_in_step = !wiring().has_two_clocks() && device.address != "default" &&
                            wiring().output.address != "default";
    RtAudioStream& stream = is_in_step ? stream_ : apart_.emplace(Transport::alsa);
    const AlsaPcm::Format heard = format_for(
        device, Direction::input, {.rate = request.rate, .block = request.block}, format().inputs);
    const unsigned id = stream.alsa_id(device, cards);
    listening_ = {{}, {id, heard.channels}, heard.rate, heard.block, roomy_periods};
    if (is_in_step && heard.rate != request.rate)
      throw BadInput("it runs at {} Hz, and the input at {}", request.rate, heard.rate);
    if (is_in_step) request.input = listening_.input;
  }

  [[nodiscard]] std::size_t buffer_frames() const { return played_.block * played_.periods; }
  [[nodiscard]] bool is_duplex() const { return played_.input.channels > 0; }

  /// In a stream of both directions, RtAudio writes a whole buffer behind the card, and so ALSA
  /// counts only what is in flight.
  void gauge_delay() {
    const long queued = is_duplex() ? 0 : static_cast<long>(buffer_frames());
    if (const auto in_flight = gauge_.add(stream_.delay_frames() - queued)) set_delays(*in_flight);
  }

  void set_delays(std::size_t in_flight) {
    const std::size_t inward = is_duplex() ? in_flight / 2 : 0;
    set_latency(buffer_frames() + in_flight - inward, is_duplex() ? played_.block + inward : 0);
  }

  RtAudioStream::Request played_, listening_;
  DelayGauge gauge_;
  std::size_t periods_played_ = 0;
  // Last, so that their threads end first.
  std::optional<RtAudioStream> apart_;
  RtAudioStream stream_{Transport::alsa};
};

}  // namespace

std::unique_ptr<Driver> open_alsa_through_rtaudio(const Wiring& wiring,
                                                  const AudioOptions& options) {
  return std::make_unique<RtAudioAlsa>(wiring, options);
}

}  // namespace syrinx
