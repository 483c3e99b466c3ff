#include "server/record/track.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

/// A hole up to this long is filled with zeros. After a longer one, a new file begins.
constexpr double longest_hole_s = 1;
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
        close();
    }
    if (file_) file_->flush();
  } catch (const BadInput&) {
    file_.reset();
    waiting_.clear();
    throw;
  }
}

void Track::close() {
  if (!file_) return;
  file_->flush();
  file_.reset();
  closed_.emplace_back(numbered(format_.stem, file_first_, ".wav"), file_last_ - file_first_);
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
  if (!file_ || static_cast<double>(first - expected) > longest_hole_s * format_.rate ||
      static_cast<double>(first - file_first_) >= most_frames) {
    close();
    const Path path = numbered(format_.stem, first, ".wav");
    file_ = std::make_unique<SoundFileWriter>(path, std::lround(format_.rate), format_.channels);
    file_first_ = first;
    announce(path, first);
  } else if (first > expected) {
    file_->write(std::vector<float>((first - expected) * channels));
  }
  file_->write(samples);
  file_last_ = last;
}

}  // namespace syrinx
