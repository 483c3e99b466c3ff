// The one reader of a command's sound: files or folders of them, one after another.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

inline constexpr double lowest_file_rate = 1000, highest_file_rate = 1e6;

/// Each file as it is named, and each folder's sound files in the order of their names, and then
/// those of its subfolders. Throws BadInput for a folder that has none.
std::vector<Path> sound_files_in(std::span<const std::string> names);

/// The name of the folder that it lies in, which is often its day's.
Path own_folder_of(const Path& file);
/// Each file's own name, with its folder's if another has that name too. Throws BadInput if that is
/// not enough.
std::vector<Path> distinct_names(std::span<const Path> files);

/// Every call can throw BadInput. Among several files, one that cannot be opened is only a flaw.
class SoundInput {
 public:
  struct Form {
    bool is_song = true;  ///< If so it is one channel, and else all of them.
    /// By default the first file's, or 48 kHz if that is more than a voice takes.
    std::optional<double> rate{};
    bool removes_offset = false;
    std::optional<double> file_rate{};  ///< In place of what the files say.
    std::vector<std::string>
        picks{};  ///< The channels to take, by name or number, in place of all.
  };
  struct Part {
    Path path;
    double first_s;  ///< Where it begins in the whole.
  };

  SoundInput(std::vector<Path> files, const Excerpt& excerpt, Form form);
  SoundInput(SoundInput&&) noexcept;
  ~SoundInput();

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] std::size_t channels() const { return channels_; }
  /// Of its first file.
  [[nodiscard]] std::size_t file_channels() const { return file_channels_; }
  [[nodiscard]] double lowest_rate() const { return lowest_rate_; }
  /// As far as is known before it is read.
  [[nodiscard]] double seconds() const { return seconds_; }

  /// Interleaved frames, which are valid until the next call. None at the end.
  std::span<const float> read();
  void rewind();

  /// These two are complete after any whole pass.
  [[nodiscard]] const std::vector<std::string>& flaws() const { return flaws_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

 private:
  class OpenFile;

  void check(const Path& path);

  std::vector<Path> files_;
  Excerpt excerpt_;
  Form form_;
  double rate_ = 0, lowest_rate_ = highest_file_rate, seconds_ = 0;
  std::size_t channels_ = 0, file_channels_ = 0;
  std::vector<std::string> flaws_;
  std::vector<Part> parts_;

  std::unique_ptr<OpenFile> file_, pipe_;
  std::size_t opened_ = 0, surveyed_ = 0;
  double frames_ = 0;
};

}  // namespace syrinx
