// One signal of a run, as a series of sound files that each hold an unbroken stretch of it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "server/record/entry.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {

/// Times are seconds on the run's own clock.
class Track {
 public:
  struct Format {
    Path stem;  ///< A file's name is this, and the position of its first frame.
    std::size_t channels;
    double rate;
    double rotate_s;
    double longest_hole_s =
        1;  ///< That is filled with zeros. After a longer one, a new file begins.
  };
  /// What is to be done with the frames that came at some time.
  enum class Fate : std::uint8_t { wait, write, drop };
  using Announce = std::function<void(const Path& file, Position first)>;

  explicit Track(Format format) : format_(std::move(format)) {}

  /// A new file is a FLAC if all that waits fits one. Silence tells nothing of what is to come, so
  /// with no other sound it is one only if this says so.
  bool silence_fits_flac = false;
  bool may_compress = true;

  /// In any order, until `flush` has dealt with their place.
  void add(Position first, std::vector<float> samples, double time_s);
  /// Throws BadInput. The frames that could not be written are then lost, and the next start a
  /// new file.
  void flush(const std::function<Fate(double time_s)>& fate, const Announce& announce);
  /// What comes later starts a new file. Throws BadInput.
  void close(const Announce& announce);
  /// Likewise, for a file that has been removed.
  void abandon() { file_.reset(); }
  [[nodiscard]] bool is_compressing() const { return file_ && file_->is_flac(); }
  /// The files that have been closed whole since the last call, with their frames.
  std::vector<std::pair<Path, Position>> take_closed() { return std::exchange(closed_, {}); }

 private:
  struct Piece {
    std::vector<float> samples;
    double time_s;
  };

  void write(Position first, std::span<const float> samples, const Announce& announce);
  [[nodiscard]] bool fits(std::span<const float> samples) const;
  [[nodiscard]] bool suits_flac(std::span<const float> first) const;
  void announce_once(const Announce& announce);

  Format format_;
  std::multimap<Position, Piece> waiting_;
  std::unique_ptr<SoundFileWriter> file_;
  Position file_first_ = 0, file_last_ = 0;
  bool is_announced_ = false;
  std::vector<std::pair<Path, Position>> closed_;
  std::optional<Position> next_;
};

/// The name of a track's file, which sorts by position.
Path numbered(const Path& stem, std::int64_t position, const char* extension);

}  // namespace syrinx
