#include "tests/peers/simulated_cards/card.hpp"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <utility>

namespace syrinx::test {
namespace {

constexpr long air_frames = 4096;
constexpr std::size_t quantities = SNDRV_PCM_HW_PARAM_TICK_TIME - SNDRV_PCM_HW_PARAM_FIRST_INTERVAL;
/// In the kernel's order, from SNDRV_PCM_HW_PARAM_SAMPLE_BITS on.
using Setting = std::array<double, quantities>;

double now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

bool admits(const snd_interval& range, double value) {
  return range.empty == 0 && (value > range.min || (value == range.min && range.openmin == 0)) &&
         (value < range.max || (value == range.max && range.openmax == 0));
}

std::vector<Setting> settings_of(const CardModel& card, int direction) {
  std::vector<Setting> all;
  for (const CardModel::Mode& mode : card.modes) {
    const double channels = mode.channels.at(direction);
    const double bytes = channels * card.sample_bytes;
    const double frame_us = 1e6 / mode.rate;
    for (long period = 32; period <= 4096 && channels > 0; period *= 2) {
      const long fewest = card.fixed_buffer > 0 ? card.fixed_buffer / period : 2;
      for (long count = fewest; count <= (card.fixed_buffer > 0 ? fewest : 16); ++count) {
        const auto frames = static_cast<double>(period);
        const auto whole = static_cast<double>(period * count);
        all.push_back({8.0 * card.sample_bytes, 8 * bytes, channels, 1.0 * mode.rate,
                       frames * frame_us, frames, frames * bytes, whole / frames, whole * frame_us,
                       whole, whole * bytes});
      }
    }
  }
  return all;
}

/// False if nothing is left.
bool keep_bits(snd_pcm_hw_params& ranges, int mask, std::uint64_t allowed) {
  snd_mask& bits = ranges.masks[mask];
  const snd_mask before = std::exchange(bits, {});
  bits.bits[0] = before.bits[0] & static_cast<std::uint32_t>(allowed);
  bits.bits[1] = before.bits[1] & static_cast<std::uint32_t>(allowed >> 32U);
  if (!std::ranges::equal(bits.bits, before.bits)) ranges.cmask |= 1U << mask;
  return (bits.bits[0] | bits.bits[1]) != 0;
}

void shrink(snd_pcm_hw_params& ranges, std::size_t quantity, const std::vector<Setting>& left) {
  const auto [least, most] =
      std::ranges::minmax(left, {}, [&](const Setting& each) { return each[quantity]; });
  snd_interval& range = ranges.intervals[quantity];
  const auto bounds = [&] {
    return std::array<unsigned, 4>{range.min, range.max, range.openmin, range.openmax};
  };
  const auto before = bounds();
  range.min = static_cast<unsigned>(std::floor(least[quantity]));
  range.max = static_cast<unsigned>(std::ceil(most[quantity]));
  range.openmin = range.min < least[quantity];
  range.openmax = range.max > most[quantity];
  if (bounds() != before) ranges.cmask |= 1U << (quantity + SNDRV_PCM_HW_PARAM_FIRST_INTERVAL);
}

long chosen(const snd_pcm_hw_params& ranges, int parameter) {
  return ranges.intervals[parameter - SNDRV_PCM_HW_PARAM_FIRST_INTERVAL].min;
}

}  // namespace

CardModel::CardModel(std::istream& line) {
  line >> std::quoted(id) >> std::quoted(model) >> std::quoted(long_name) >> std::quoted(file) >>
      sample_bytes >> is_interleaved >> fixed_buffer >> ppm >> cable_gain >> in_flight[0] >>
      in_flight[1];
  for (Mode mode{}; line >> mode.rate >> mode.channels[0] >> mode.channels[1];)
    modes.push_back(mode);
}

int CardModel::most_channels(int direction) const {
  int most = 0;
  for (const Mode& mode : modes) most = std::max(most, mode.channels.at(direction));
  return most;
}

int CardModel::refine(int direction, snd_pcm_hw_params& ranges) const {
  constexpr std::array formats{SNDRV_PCM_FORMAT_S16_LE, SNDRV_PCM_FORMAT_S24_3LE,
                               SNDRV_PCM_FORMAT_S32_LE};
  const std::uint64_t access =
      is_interleaved
          ? 1U << SNDRV_PCM_ACCESS_MMAP_INTERLEAVED | 1U << SNDRV_PCM_ACCESS_RW_INTERLEAVED
          : 1U << SNDRV_PCM_ACCESS_MMAP_NONINTERLEAVED | 1U << SNDRV_PCM_ACCESS_RW_NONINTERLEAVED;
  std::vector<Setting> left = settings_of(*this, direction);
  std::erase_if(left, [&](const Setting& each) {
    return !std::ranges::equal(std::span(ranges.intervals).first(quantities), each, admits);
  });
  if (left.empty() || !keep_bits(ranges, SNDRV_PCM_HW_PARAM_ACCESS, access) ||
      !keep_bits(ranges, SNDRV_PCM_HW_PARAM_FORMAT, 1ULL << formats.at(sample_bytes - 2)) ||
      !keep_bits(ranges, SNDRV_PCM_HW_PARAM_SUBFORMAT, 1))
    return -EINVAL;
  for (std::size_t quantity = 0; quantity < quantities; ++quantity) shrink(ranges, quantity, left);
  ranges.rmask = 0;
  ranges.info = SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID |
                (is_interleaved ? SNDRV_PCM_INFO_INTERLEAVED : SNDRV_PCM_INFO_NONINTERLEAVED);
  return 0;
}

Card::Card(std::istream& line)
    : model_(line),
      width_(model_.most_channels(SNDRV_PCM_STREAM_PLAYBACK)),
      air_(air_frames * width_) {
  std::ifstream file(model_.file + ".in", std::ios::binary);
  for (float value = 0; file.read(reinterpret_cast<char*>(&value), sizeof value);)
    room_.push_back(value);
}

bool Card::is_gone() const { return std::filesystem::exists(model_.file + ".gone"); }

double Card::ticks_now() const { return now_s() * rate_ * (1 + 1e-6 * model_.ppm); }

double Card::seconds_to_period(const Pcm& pcm) const {
  return (static_cast<double>(tick_ + pcm.period - pcm.card_at % pcm.period) - ticks_now()) / rate_;
}

std::span<float> Card::air(long tick) {
  return std::span(air_).subspan(tick % air_frames * width_, width_);
}

std::span<std::byte> Card::sample(const Pcm& pcm, long frame, long channel) const {
  frame %= pcm.buffer;
  const long place =
      model_.is_interleaved ? frame * pcm.channels + channel : channel * pcm.buffer + frame;
  return pcm.ring.subspan(place * model_.sample_bytes, model_.sample_bytes);
}

void Card::play_frame(Pcm& pcm, std::span<float> into) const {
  for (long channel = 0; channel < pcm.channels; ++channel) {
    const std::span bytes = sample(pcm, pcm.card_at, channel);
    std::int32_t word = 0;
    std::ranges::copy(bytes,
                      std::as_writable_bytes(std::span(&word, 1)).last(bytes.size()).begin());
    into[channel] = std::ldexp(static_cast<float>(word), -31);
    if (pcm.thresholds.silence_size > 0) std::ranges::fill(bytes, std::byte{});
  }
}

void Card::record_frame(Pcm& pcm) {
  const std::span cable = air(tick_ - in_flight_);
  for (long channel = 0; channel < pcm.channels; ++channel) {
    double value = channel < std::ssize(cable) ? model_.cable_gain * cable[channel] : 0;
    if (channel == 0 && !room_.empty()) value += room_[heard_++ % room_.size()];
    const auto word = static_cast<std::int32_t>(std::ldexp(std::clamp(value, -0.999, 0.999), 31));
    std::ranges::copy(std::as_bytes(std::span(&word, 1)).last(model_.sample_bytes),
                      sample(pcm, pcm.card_at, channel).begin());
  }
}

void Card::catch_up() {
  auto& [output, input] = pcms_;
  const auto now = static_cast<long>(ticks_now());
  std::vector<float> played;
  for (; tick_ < now && (output.runs() || input.runs()); ++tick_) {
    const std::span frame = air(tick_ + in_flight_);
    std::ranges::fill(frame, 0.0F);
    if (output.runs()) {
      play_frame(output, frame);
      played.insert(played.end(), frame.begin(), frame.end());
    }
    if (input.runs()) record_frame(input);
    for (Pcm& each : pcms_) each.card_at += each.runs() ? 1 : 0;
    for (Pcm& each : pcms_) {
      if (each.runs() && std::cmp_greater_equal(each.available(), each.thresholds.stop_threshold))
        enter(each, SNDRV_PCM_STATE_XRUN);
    }
  }
  tick_ = now;
  if (played.empty()) return;
  std::ofstream(model_.file, std::ios::binary | std::ios::app)
      .write(reinterpret_cast<const char*>(played.data()),
             std::ssize(std::as_bytes(std::span(played))));
}

int Card::configure(Pcm& pcm, snd_pcm_hw_params& ranges) {
  if (const int error = model_.refine(pcm.plays ? 0 : 1, ranges); error < 0) return error;
  rate_ = static_cast<int>(chosen(ranges, SNDRV_PCM_HW_PARAM_RATE));
  ranges.rate_num = rate_;
  ranges.rate_den = 1;
  pcm.channels = chosen(ranges, SNDRV_PCM_HW_PARAM_CHANNELS);
  pcm.period = chosen(ranges, SNDRV_PCM_HW_PARAM_PERIOD_SIZE);
  pcm.buffer = chosen(ranges, SNDRV_PCM_HW_PARAM_BUFFER_SIZE);
  pcm.state = SNDRV_PCM_STATE_SETUP;
  return 0;
}

void Card::enter(Pcm& pcm, snd_pcm_state_t state) {
  for (Pcm& each : pcms_) {
    if (&each != &pcm && !is_linked) continue;
    each.state = state;
    if (state == SNDRV_PCM_STATE_PREPARED) each.card_at = each.program_at = 0;
    if (state == SNDRV_PCM_STATE_RUNNING && each.plays) note_start();
  }
}

/// `.origin` says when the first frame of the file would have left, for the benchmark.
void Card::note_start() {
  in_flight_ = model_.in_flight.at(starts_++ % 2);
  const std::size_t frames = std::filesystem::file_size(model_.file) / sizeof(float) / width_;
  std::ofstream(model_.file + ".origin")
      << std::fixed << static_cast<double>(tick_ + in_flight_ - static_cast<long>(frames)) / rate_;
}

long Card::delay(const Pcm& pcm) const {
  return in_flight_ + (pcm.plays ? pcm.program_at - pcm.card_at : pcm.available());
}

}  // namespace syrinx::test
