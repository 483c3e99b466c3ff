// Cuts the songs out of records. Those that a detector heard get a file of labels too.
#pragma once

#include "analysis/report/record_scan.hpp"

namespace syrinx {

class SongExport final : public RecordListener {
 public:
  struct Options {
    std::string folder;
    std::string bird{};  ///< Empty for all.
    std::size_t least_renditions = 3;
    std::size_t every = 1;  ///< One in so many is kept.
    std::optional<std::size_t>
        most{};  ///< Of songs that the folder does not have yet, for each bird.
    WallTime since{};
  };

  /// What cannot be read is added to `damage`.
  SongExport(Options options, std::vector<std::string>& damage)
      : options_(std::move(options)), damage_(damage) {}

  void on_file(const Path& file, const LogLine& line, const ScannedRun& run) override;
  void on_rendition(const ScannedRendition& rendition) override;
  void on_record_end(const ScannedRuns& runs, const LocalTime& last) override;

  /// By bird.
  [[nodiscard]] const std::map<std::string, std::size_t>& written() const { return written_; }

 private:
  void end_song(std::vector<ScannedRendition>& song);
  [[nodiscard]] bool wants(const std::string& bird, WallTime time) const;
  Path write_song(const std::string& bird, WallTime time, std::span<const float> sound);

  Options options_;
  std::vector<std::string>& damage_;
  std::map<std::string, std::vector<ScannedRendition>> songs_;  ///< Each bird's, while it lasts.
  std::map<std::string, std::size_t> found_, written_;
};

}  // namespace syrinx
