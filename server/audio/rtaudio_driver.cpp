#include "server/audio/rtaudio_driver.hpp"

#include <RtAudio.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_devices.hpp"
#include "server/audio/alsa_pcm.hpp"

namespace syrinx {
namespace {

#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
/// It shows only names such as "USB Audio Device (USB Audio)", which two cards can share.
std::optional<unsigned> rtaudio_id(RtAudio& audio, const Device& device,
                                   const std::vector<CardPcm>& cards) {
  const auto pcm = std::ranges::find(cards, device.address, &CardPcm::address);
  const bool is_unique =
      pcm != cards.end() && std::ranges::count(cards, pcm->model, &CardPcm::model) == 1;
  if (!is_unique && device.address != "default") return std::nullopt;
  for (const unsigned id : audio.getDeviceIds()) {
    if (audio.getDeviceInfo(id).name.starts_with(is_unique ? pcm->model + " ("
                                                           : "Default ALSA Device"))
      return id;
  }
  return std::nullopt;
}

template <class Call>
void checked(RtAudio& audio, Call call) {
  if (call() != RTAUDIO_NO_ERROR) throw std::runtime_error(audio.getErrorText());
}
#else
/// It opens by position: `default`, and then each PCM of each card. But it leaves `default` out of
/// its list if that has no mixer, and the two then disagree.
std::optional<unsigned> rtaudio_id(RtAudio& audio, const Device& device,
                                   const std::vector<CardPcm>& cards) {
  if (audio.getDeviceCount() != cards.size() + 1) return std::nullopt;
  if (device.address == "default") return 0;
  const auto pcm = std::ranges::find(cards, device.address, &CardPcm::address);
  if (pcm == cards.end()) return std::nullopt;
  return static_cast<unsigned>(pcm - cards.begin()) + 1;
}

template <class Call>
void checked(RtAudio& /*audio*/, Call call) {
  call();  // It throws by itself.
}
#endif

/// RtAudio lets a card run on through a dropout, and reports none. The clock finds them.
class RtAudioDriver final : public Driver {
 public:
  RtAudioDriver(const Device& device, const AudioOptions& options)
      : Driver({device}, options, "RtAudio") {
    audio_.showWarnings(false);
  }

  // Not stopStream, which waits for a card that may have gone.
  ~RtAudioDriver() override {
    if (audio_.isStreamOpen()) audio_.closeStream();
  }

  /// False if this is no device for RtAudio.
  bool start(const AudioOptions& options) {
    const Device& device = wiring().output;
    const std::vector<CardPcm> cards = card_pcms();
    const std::optional<unsigned> id = rtaudio_id(audio_, device, cards);
    const std::optional<AlsaPcm::Format> wanted = id ? format_for(device, options) : std::nullopt;
    if (!id || !wanted) return false;

    RtAudio::StreamParameters output;
    output.deviceId = *id;
    output.nChannels = static_cast<unsigned>(card_channels_ = wanted->channels);
    RtAudio::StreamOptions stream;
    stream.numberOfBuffers = static_cast<unsigned>(wanted->buffer_frames / wanted->block);
    auto block = static_cast<unsigned>(wanted->block);
    checked(audio_, [&] {
      // NOLINTNEXTLINE(readability-avoid-return-with-void-value): RtAudio 6 returns a code
      return audio_.openStream(&output, nullptr, RTAUDIO_FLOAT32, wanted->rate, &block, on_period,
                               this, &stream);
    });
    if (card_pcms() != cards) throw BadInput("a card came or went while it was being opened");
    set_period(static_cast<int>(audio_.getStreamSampleRate()), block);
    set_latency(std::size_t{block} * stream.numberOfBuffers);
    // NOLINTNEXTLINE(readability-avoid-return-with-void-value): RtAudio 6 returns a code
    checked(audio_, [&] { return audio_.startStream(); });
    return true;
  }

 private:
  /// Asking for the card's own number of channels keeps a plug plugin from copying any.
  [[nodiscard]] std::optional<AlsaPcm::Format> format_for(const Device& device,
                                                          const AudioOptions& options) const {
    const AlsaPcm pcm(device.address, Direction::output);
    if (!pcm.has_common_format()) return std::nullopt;
    return pcm.nearest_format(options, format().channels);
  }

  static int on_period(void* output, void* /*input*/, unsigned frames, double /*stream_time*/,
                       RtAudioStreamStatus status, void* self) {
    auto& driver = *static_cast<RtAudioDriver*>(self);
    if (status != 0) driver.report_dropout();
    driver.play({static_cast<float*>(output), frames * driver.card_channels_}, {},
                steady_seconds());
    return 0;
  }

  std::size_t card_channels_ = 0;
  RtAudio audio_{RtAudio::LINUX_ALSA};
};

}  // namespace

std::unique_ptr<Driver> open_through_rtaudio(const Device& device, const AudioOptions& options) {
  if (RtAudio::getCompiledApiByName("alsa") == RtAudio::UNSPECIFIED) return nullptr;
  auto driver = std::make_unique<RtAudioDriver>(device, options);
  return driver->start(options) ? std::move(driver) : nullptr;
}

}  // namespace syrinx
