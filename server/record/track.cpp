#include "server/record/track.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr double most_file_samples = 2.5e8;  // A gigabyte.

}  // namespace

Path numbered(const Path& stem, std::int64_t position, const char* extension) {
  return fmt::format("{}-{:015}{}", stem.string(), position, extension);
}

void Track::add(Position first, std::vector<float> samples, double time_s) {
  waiting_.emplace(first, Piece{std::move(samples), time_s});
}

void Track::flush(const std::function<Fate(double time_s)>& fate, const Announce& announce) {
  try {
    while (!waiting_.empty()) {
      const Fate its_fate = fate(waiting_.begin()->second.time_s);
      if (its_fate == Fate::wait) break;
      const auto piece = waiting_.extract(waiting_.begin());
      if (its_fate == Fate::write)
        write(piece.key(), piece.mapped().samples, announce);
      else
        close(announce);
    }
    if (!file_) return;
    file_->flush();
    announce_once(announce);
  } catch (const BadInput&) {
    file_.reset();
    waiting_.clear();
    throw;
  }
}

void Track::announce_once(const Announce& announce) {
  if (file_->exists() && !std::exchange(is_announced_, true)) announce(file_->path(), file_first_);
}

void Track::close(const Announce& announce) {
  if (!file_) return;
  const std::unique_ptr<SoundFileWriter> file = std::move(file_);
  file->close();
  if (!is_announced_) announce(file->path(), file_first_);
  closed_.emplace_back(file->path(), file_last_ - file_first_);
}

bool Track::fits(std::span<const float> samples) const {
  return fits_flac(samples, std::lround(format_.rate), format_.channels);
}

bool Track::suits_flac(std::span<const float> first) const {
  const auto has_sound = [](std::span<const float> samples) {
    return std::ranges::any_of(samples, [](float sample) { return sample != 0; });
  };
  if (!may_compress || !fits(first)) return false;
  bool is_telling = silence_fits_flac || has_sound(first);
  for (const auto& [position, piece] : waiting_) {
    if (!fits(piece.samples)) return false;
    is_telling = is_telling || has_sound(piece.samples);
  }
  return is_telling;
}

void Track::write(Position first, std::span<const float> samples, const Announce& announce) {
  const auto channels = static_cast<Position>(format_.channels);
  const Position last = first + std::ssize(samples) / channels;
  const Position expected = next_.value_or(first);
  if (last <= expected) return;
  next_ = last;
  if (first < expected) {
    samples = samples.subspan((expected - first) * channels);
    first = expected;
  }
  const double most_frames =
      std::min(format_.rotate_s * format_.rate, most_file_samples / static_cast<double>(channels));
  if (!file_ || static_cast<double>(first - expected) > format_.longest_hole_s * format_.rate ||
      (file_->is_flac() && !fits(samples)) ||
      static_cast<double>(first - file_first_) >= most_frames) {
    close(announce);
    const Path path = numbered(format_.stem, first, suits_flac(samples) ? ".flac" : ".wav");
    file_ = std::make_unique<SoundFileWriter>(path, std::lround(format_.rate), format_.channels);
    file_first_ = first;
    is_announced_ = false;
  } else if (first > expected) {
    file_->write(std::vector<float>((first - expected) * channels));
  }
  file_->write(samples);
  file_last_ = last;
}

}  // namespace syrinx
