#include "server/audio/alsa_pcm.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_chain.hpp"

namespace syrinx {
namespace {

void check_alsa(int result, const char* what) {
  if (result < 0) throw BadInput("{} ({})", what, snd_strerror(result));
}

}  // namespace

/// Left to itself, the plug plugin accepts any number of channels, and drops or copies them.
AlsaPcm::AlsaPcm(const std::string& name, Direction direction)
    : routed_channels_(alsa_chain(name, direction).routed_channels) {
  const int mode = SND_PCM_NONBLOCK | (routed_channels_ ? 0 : SND_PCM_NO_AUTO_CHANNELS);
  open(name, direction, mode);
  const Ranges ranges = all_ranges();
  const auto takes = [&](snd_pcm_format_t format) {
    return snd_pcm_hw_params_test_format(handle(), ranges.get(), format) == 0;
  };
  // RtAudio would prefer S24 to S16, and pack it in three bytes where ALSA has four.
  has_common_format_ = takes(SND_PCM_FORMAT_FLOAT) || takes(SND_PCM_FORMAT_S32) ||
                       (takes(SND_PCM_FORMAT_S16) && !takes(SND_PCM_FORMAT_S24));
  if (narrow_to_floats(ranges)) return;
  open(fmt::format("plug:{{SLAVE=\"{}\"}}", name), direction,
       mode | SND_PCM_NO_AUTO_CHANNELS | SND_PCM_NO_AUTO_RESAMPLE);
}

void AlsaPcm::open(const std::string& name, Direction direction, int mode) {
  handle_.reset();
  snd_pcm_t* pcm = nullptr;
  const int result = snd_pcm_open(
      &pcm, name.c_str(),
      direction == Direction::output ? SND_PCM_STREAM_PLAYBACK : SND_PCM_STREAM_CAPTURE, mode);
  check_alsa(result, result == -EBUSY ? "another program has it" : "it does not open");
  handle_.reset(pcm);
}

AlsaPcm::Ranges AlsaPcm::all_ranges() const {
  snd_pcm_hw_params_t* raw = nullptr;
  check_alsa(snd_pcm_hw_params_malloc(&raw), "there is no memory");
  Ranges ranges(raw);
  check_alsa(snd_pcm_hw_params_any(handle(), raw), "it has no format at all");
  return ranges;
}

bool AlsaPcm::narrow_to_floats(const Ranges& ranges) const {
  return snd_pcm_hw_params_set_access(handle(), ranges.get(), SND_PCM_ACCESS_RW_INTERLEAVED) == 0 &&
         snd_pcm_hw_params_set_format(handle(), ranges.get(), SND_PCM_FORMAT_FLOAT) == 0;
}

std::size_t AlsaPcm::most_channels() const {
  unsigned most = 0;
  snd_pcm_hw_params_get_channels_max(all_ranges().get(), &most);
  return std::min<std::size_t>(most, routed_channels_.value_or(max_card_channels));
}

int AlsaPcm::card() const {
  snd_pcm_info_t* info = nullptr;
  snd_pcm_info_alloca(&info);
  return snd_pcm_info(handle(), info) == 0 ? snd_pcm_info_get_card(info) : -1;
}

/// USB takes up to a period out of the buffer ahead of its time.
std::size_t AlsaPcm::usual_periods() const {
  char* name = nullptr;
  if (card() < 0 || snd_card_get_longname(card(), &name) < 0) return 2;
  const std::unique_ptr<char, decltype(&std::free)> owner(name, std::free);
  return std::string_view(name).find(" at usb-") != std::string_view::npos ? 3 : 2;
}

/// The rate comes before the number of channels: a large interface has its fewest only at 192 kHz.
AlsaPcm::Format AlsaPcm::narrow(const Ranges& ranges, const AudioOptions& options,
                                std::size_t channels) const {
  if (!narrow_to_floats(ranges)) throw BadInput("its samples cannot be converted");
  snd_pcm_t* pcm = handle();
  snd_pcm_hw_params_t* all = ranges.get();
  auto width = static_cast<unsigned>(std::max(channels, routed_channels_.value_or(0)));
  check_alsa(snd_pcm_hw_params_set_channels_min(pcm, all, &width), "it has too few channels");
  auto rate = static_cast<unsigned>(options.rate);
  check_alsa(snd_pcm_hw_params_set_rate_near(pcm, all, &rate, nullptr), "it has no such rate");
  check_alsa(snd_pcm_hw_params_set_channels_first(pcm, all, &width), "it has too few channels");
  snd_pcm_uframes_t block = options.block;
  check_alsa(snd_pcm_hw_params_set_period_size_near(pcm, all, &block, nullptr),
             "it has no such period");
  const std::size_t wanted = block * options.periods.value_or(usual_periods());
  snd_pcm_uframes_t buffer = wanted;
  check_alsa(snd_pcm_hw_params_set_buffer_size_near(pcm, all, &buffer), "it has no such buffer");
  return {static_cast<int>(rate), block, buffer, std::min(wanted, buffer), width};
}

AlsaPcm::Format AlsaPcm::nearest_format(const AudioOptions& options, std::size_t channels) const {
  return narrow(all_ranges(), options, channels);
}

AlsaPcm::Format AlsaPcm::configure(const AudioOptions& options, std::size_t channels) {
  const Ranges ranges = all_ranges();
  const Format format = narrow(ranges, options, channels);
  check_alsa(snd_pcm_hw_params(handle(), ranges.get()), "it refuses its format");
  snd_pcm_sw_params_t* behaviour = nullptr;
  snd_pcm_sw_params_alloca(&behaviour);
  snd_pcm_sw_params_current(handle(), behaviour);
  snd_pcm_sw_params_set_start_threshold(handle(), behaviour, 2 * format.buffer_frames);
  const std::size_t unused = snd_pcm_stream(handle()) == SND_PCM_STREAM_PLAYBACK
                                 ? format.buffer_frames - format.queue_frames
                                 : 0;
  snd_pcm_sw_params_set_avail_min(handle(), behaviour, format.block + unused);
  check_alsa(snd_pcm_sw_params(handle(), behaviour), "it refuses its thresholds");
  return format;
}

}  // namespace syrinx
