#include "server/audio/rtaudio_stream.hpp"

#include <RtAudio.h>

#include <algorithm>
#include <numeric>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

RtAudio::Api api_for(Transport system) {
  const char* name = "pulse";
  if (system != Transport::pulse) name = system == Transport::jack ? "jack" : "alsa";
  const RtAudio::Api api = RtAudio::getCompiledApiByName(name);
  if (api == RtAudio::UNSPECIFIED) throw BadInput("this RtAudio was built without {}", name);
  return api;
}

struct StreamState : RtApi {
  static void call_it_stopped(RtApi& api) { (api.*&StreamState::stream_).state = STREAM_STOPPED; }
};

}  // namespace

class RtAudioStream::Library : public RtAudio {
 public:
  void call_it_stopped() { StreamState::call_it_stopped(*rtapi_); }

#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
  explicit Library(Api api) : RtAudio(api, [](RtAudioErrorType, const std::string&){}) {}

  std::vector<unsigned> ids() { return getDeviceIds(); }

  template <class Call>
  void checked(Call call) {
    if (call() != RTAUDIO_NO_ERROR) throw std::runtime_error(getErrorText());
  }

  /// It shows only names such as "USB Audio Device (USB Audio)", in the cards' order, and leaves
  /// out those that are busy.
  unsigned alsa_id(const CardPcm* pcm, const std::vector<CardPcm>& cards) {
    std::vector<unsigned> alike = ids();
    std::erase_if(alike, [&](unsigned id) {
      return !getDeviceInfo(id).name.starts_with(pcm != nullptr ? pcm->model + " ("
                                                                : "Default ALSA");
    });
    if (pcm == nullptr && alike.empty()) throw BadInput("RtAudio needs a mixer for ALSA's default");
    if (pcm == nullptr) return alike.front();
    if (std::ssize(alike) != std::ranges::count(cards, pcm->model, &CardPcm::model))
      throw BadInput("RtAudio cannot tell it from another of its model, while one of them is busy");
    return alike[std::ranges::count(cards.data(), pcm, pcm->model, &CardPcm::model)];
  }
#else
  explicit Library(Api api) : RtAudio(api) {}

  std::vector<unsigned> ids() {
    std::vector<unsigned> all(getDeviceCount());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  template <class Call>
  void checked(Call call) {
    call();  // It throws by itself.
  }

  /// It opens by position: `default`, and then each PCM of each card. But it leaves `default` out
  /// of its count if that has no mixer, and then refuses the last position.
  unsigned alsa_id(const CardPcm* pcm, const std::vector<CardPcm>& cards) {
    const auto id = static_cast<unsigned>(pcm != nullptr ? pcm - cards.data() + 1 : 0);
    if (id >= getDeviceCount())
      throw BadInput("RtAudio cannot reach the last card while ALSA's default has no mixer");
    return id;
  }
#endif
};

RtAudioStream::RtAudioStream(Transport system)
    : audio_(std::make_unique<Library>(api_for(system))) {
  audio_->showWarnings(false);
}

RtAudioStream::~RtAudioStream() { close(); }

std::optional<RtAudioStream::Listed> RtAudioStream::find(
    const std::function<bool(const Listed&)>& wanted) {
  for (const unsigned id : audio_->ids()) {
    const RtAudio::DeviceInfo info = audio_->getDeviceInfo(id);
    Listed device{id, info.name, info.outputChannels, info.inputChannels,
                  static_cast<int>(info.preferredSampleRate)};
    if (wanted(device)) return device;
  }
  return std::nullopt;
}

unsigned RtAudioStream::alsa_id(const Device& device, const std::vector<CardPcm>& cards) {
  const auto pcm = std::ranges::find(cards, device.address, &CardPcm::address);
  if (pcm == cards.end() && device.address != "default")
    throw BadInput("RtAudio can open only ALSA's cards and its default, and not '{}'", device.name);
  return audio_->alsa_id(pcm != cards.end() ? &*pcm : nullptr, cards);
}

RtAudioStream::Request RtAudioStream::open(Request request, OnPeriod on_period) {
  const auto parameters = [](const Request::End& end) {
    RtAudio::StreamParameters made;
    made.deviceId = end.id;
    made.nChannels = static_cast<unsigned>(end.channels);
    return made;
  };
  const RtAudioCallback callback = [](void* output, void* input, unsigned frames, double /*time*/,
                                      RtAudioStreamStatus /*status*/, void* own) {
    const auto& self = *static_cast<RtAudioStream*>(own);
    self.on_period_({static_cast<float*>(output), frames * self.granted_.output.channels},
                    {static_cast<const float*>(input), frames * self.granted_.input.channels});
    return 0;
  };
  RtAudio::StreamParameters output = parameters(request.output);
  RtAudio::StreamParameters input = parameters(request.input);
  RtAudio::StreamOptions options;
  options.flags = RTAUDIO_JACK_DONT_CONNECT;
  options.numberOfBuffers = static_cast<unsigned>(request.periods);
  options.streamName = request.name;
  auto block = static_cast<unsigned>(request.block);
  audio_->checked([&] {
    // NOLINTNEXTLINE(readability-avoid-return-with-void-value): RtAudio 6 returns a code
    return audio_->openStream(output.nChannels > 0 ? &output : nullptr,
                              input.nChannels > 0 ? &input : nullptr, RTAUDIO_FLOAT32, request.rate,
                              &block, callback, this, &options);
  });
  on_period_ = std::move(on_period);
  granted_ = std::move(request);
  granted_.rate = static_cast<int>(audio_->getStreamSampleRate());
  granted_.block = block;
  granted_.periods = options.numberOfBuffers;
  return granted_;
}

void RtAudioStream::start() {
  // NOLINTNEXTLINE(readability-avoid-return-with-void-value): RtAudio 6 returns a code
  audio_->checked([&] { return audio_->startStream(); });
}

// Not stopStream, which waits for a card that may have gone.
void RtAudioStream::close() {
  if (audio_->isStreamOpen()) audio_->closeStream();
}

long RtAudioStream::delay_frames() { return audio_->getStreamLatency(); }

void RtAudioStream::forbid_closing_itself() {
  if (audio_->isStreamRunning()) audio_->call_it_stopped();
}

}  // namespace syrinx
