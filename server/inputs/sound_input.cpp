#include "server/inputs/sound_input.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <set>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "server/inputs/channel_choice.hpp"
#include "server/inputs/open_ephys_folder.hpp"
#include "server/inputs/sound_survey.hpp"
#include "server/sound_files/resampler.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr std::size_t frames_per_read = 8192;
constexpr float largest_sample = 1e10F;  // Some programs store 32-bit integers as floats.

/// Under a Hann window, so that a tone adds nothing to it.
float mean_of(std::span<const float> samples) {
  double sum = 0;
  const auto count = static_cast<double>(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    sum +=
        samples[i] * (1 - std::cos(2 * std::numbers::pi * static_cast<double>(i) / count)) / count;
  return static_cast<float>(sum);
}

/// A record's folders hold what was played too, and a file of labels may be a .mat.
void add_subfolders(const Path& folder, std::vector<Path>& files) {
  constexpr int deepest = 3;
  std::set<Path> found;
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator
           entry(folder, std::filesystem::directory_options::skip_permission_denied, error),
       end;
       entry != end; entry.increment(error)) {
    const Path& path = entry->path();
    const bool is_hidden = path.filename().string().starts_with('.');
    if (entry->is_directory(error)) {
      if (is_hidden || entry.depth() == deepest || exists(path / "log-000001.jsonl", error))
        entry.disable_recursion_pending();
    } else if (entry.depth() > 0 && !is_hidden && is_sound_file(path) &&
               !has_extension(path, ".mat")) {
      found.insert(path);
    }
  }
  files.insert(files.end(), found.begin(), found.end());
}

/// MATLAB files count only where there is no other sound, since they may hold anything.
std::vector<Path> sound_files_of_folder(const Path& folder) {
  std::vector<Path> files;
  std::vector<Path> matlab;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const Path& path = entry.path();
    if (!is_sound_file(path) || entry.is_directory() || path.filename().string().starts_with('.'))
      continue;
    if (!has_extension(path, ".mat"))
      files.push_back(path);
    else if (!has_extension(path.stem(), ".not"))
      matlab.push_back(path);
  }
  if (error) throw BadInput("cannot read {}: {}", folder.string(), error.message());
  std::ranges::sort(files);
  std::ranges::sort(matlab);
  if (std::vector<Path> rig = files.empty() ? open_ephys_files_in(folder) : std::vector<Path>();
      !rig.empty())
    return rig;
  if (files.empty()) files = std::move(matlab);
  add_subfolders(folder, files);
  if (files.empty()) throw BadInput("{}: expected sound files in this folder", folder.string());
  return files;
}

}  // namespace

std::vector<Path> sound_files_in(std::span<const std::string> names) {
  std::vector<Path> files;
  for (const Path name : names) {
    if (std::error_code missing; std::filesystem::is_directory(name, missing))
      std::ranges::move(sound_files_of_folder(name), std::back_inserter(files));
    else if (has_extension(name, ".oebin"))
      std::ranges::move(
          sound_files_of_folder(std::filesystem::absolute(name).parent_path() / "continuous"),
          std::back_inserter(files));
    else
      files.push_back(name);
  }
  return files;
}

Path own_folder_of(const Path& file) {
  return std::filesystem::absolute(file).lexically_normal().parent_path().filename();
}

std::vector<Path> distinct_names(std::span<const Path> files) {
  std::map<Path, int> counts;
  for (const Path& file : files) ++counts[file.filename()];
  std::vector<Path> names;
  std::map<Path, Path> owners;
  for (const Path& file : files) {
    names.push_back(counts[file.filename()] > 1 ? own_folder_of(file) / file.filename()
                                                : file.filename());
    if (const auto [owner, is_new] = owners.try_emplace(names.back(), file); !is_new)
      throw BadInput("expected songs of different names, got {} and {}", owner->second.string(),
                     file.string());
  }
  return names;
}

class SoundInput::OpenFile {
 public:
  OpenFile(const Path& path, const Excerpt& excerpt, const Form& form)
      : file(path),
        rate(form.file_rate.value_or(file.rate())),
        name_(path.string()),
        excerpt_(excerpt),
        form_(form) {
    const double least = form.is_song ? lowest_file_rate : min_gesture_rate;
    if (rate < least || rate > highest_file_rate)
      throw BadInput("{}: expected a rate of at least {} Hz and at most {} Hz, got {}", name_,
                     least, highest_file_rate, rate);
    if (std::cmp_greater(excerpt.channel.value_or(1), file.channels()))
      throw BadInput("{}: expected a channel from 1 to {}, got {}", name_, file.channels(),
                     excerpt.channel.value_or(1));
    for (const std::string& pick : form.picks)
      columns.push_back(about(name_, [&] { return column_of(pick, file); }));
    if (!columns.empty()) return;
    columns.resize(form.is_song ? 1 : file.channels());
    std::iota(columns.begin(), columns.end(), form.is_song ? excerpt.channel.value_or(1) - 1 : 0);
  }

  void start(double to_rate, bool surveys) {
    file.skip_to(std::llround(excerpt_.from_s * rate));
    for (std::size_t i = 0; i < columns.size(); ++i) resamplers_.emplace_back(rate, to_rate);
    moves_offset_ = form_.removes_offset || rate != to_rate;
    if (surveys && form_.is_song) survey_.emplace(rate, file.channels(), columns.front());
  }

  std::span<const float> read() {
    const double last = std::round(excerpt_.to_s.value_or(INFINITY) * rate);
    for (out_.clear(); out_.empty() && !ended_;) {
      const std::span frames = file.read(static_cast<std::size_t>(
          std::clamp(last - static_cast<double>(file.position()), 0.0, double{frames_per_read})));
      ended_ = frames.empty();
      if (ended_ && !has_sound_) refuse_as_empty();
      if (survey_) survey_->add(frames);
      for (std::size_t i = 0; i < resamplers_.size(); ++i) convert(frames, i);
      has_sound_ = true;
    }
    return out_;
  }

  void add_flaws(std::vector<std::string>& flaws) const {
    const auto add = [&](const std::string& flaw) {
      if (!flaw.empty()) flaws.push_back(name_ + ": " + flaw);
    };
    add(file.flaw());
    if (!survey_) return;
    add(survey_->clipping());
    add(survey_->ultrasound());
    if (!excerpt_.channel && form_.picks.empty()) add(survey_->louder_channel());
  }

  [[noreturn]] void refuse_as_empty() const {
    if (file.position() == 0)
      throw BadInput("{}: it is {}, and holds no sound", name_,
                     file.truncated() ? "truncated" : "empty");
    throw BadInput("{}: expected --from before its end at {:.3f} s, got {} s", name_,
                   static_cast<double>(file.position()) / rate, excerpt_.from_s);
  }

  SoundFileReader file;
  double rate;
  std::vector<std::size_t> columns;  ///< Those of its channels that are taken.

 private:
  /// To a resampler, an offset would be a step at each end of the sound, and so a click.
  void convert(std::span<const float> frames, std::size_t column) {
    mono_.clear();
    for (std::size_t i = columns[column]; i < frames.size(); i += file.channels()) {
      if (form_.is_song && !(std::abs(frames[i]) < largest_sample))
        throw BadInput("{}: expected finite samples, got {} before {:.3f} s", name_, frames[i],
                       static_cast<double>(file.position()) / rate);
      mono_.push_back(frames[i]);
    }
    if (!has_sound_) offsets_.push_back(form_.removes_offset ? mean_of(mono_) : mono_.front());
    const float offset = moves_offset_ ? offsets_[column] : 0;
    for (float& sample : mono_) sample -= offset;
    const std::span<const float> sound = resamplers_[column](mono_);
    out_.resize(sound.size() * resamplers_.size());
    for (std::size_t i = 0; i < sound.size(); ++i)
      out_[i * resamplers_.size() + column] =
          form_.removes_offset || !moves_offset_ ? sound[i] : sound[i] + offset;
  }

  std::string name_;
  Excerpt excerpt_;
  Form form_;
  std::vector<Resampler> resamplers_;
  std::optional<SoundSurvey> survey_;
  std::vector<float> offsets_, mono_, out_;
  bool moves_offset_ = false, has_sound_ = false, ended_ = false;
};

SoundInput::SoundInput(std::vector<Path> files, const Excerpt& excerpt, Form form)
    : excerpt_(excerpt), form_(std::move(form)) {
  if (excerpt.to_s && *excerpt.to_s <= excerpt.from_s)
    throw BadUsage("expected --to after --from, got {} s to {} s", excerpt.from_s, *excerpt.to_s);
  for (Path& path : files) {
    try {
      check(path);
      files_.push_back(std::move(path));
    } catch (const BadInput& error) {
      if (files_.empty() && &path == &files.back()) throw;
      flaws_.push_back(fmt::format("{}; it was passed over", error.what()));
    }
  }
}

SoundInput::SoundInput(SoundInput&&) noexcept = default;
SoundInput::~SoundInput() = default;

/// A pipe can be opened only once, so it is kept open.
void SoundInput::check(const Path& path) {
  auto open = std::make_unique<OpenFile>(path, excerpt_, form_);
  const bool is_pipe = !std::filesystem::is_regular_file(path);
  if (!is_pipe && open->file.frames() == 0) open->refuse_as_empty();
  const std::size_t channels = open->columns.size();
  if (channels_ != 0 && channels != channels_)
    throw BadInput("{}: expected {} channels, as the files before it have", path.string(),
                   channels_);
  if (channels_ == 0) {
    rate_ = form_.rate.value_or(open->rate > max_gesture_rate ? default_output_rate : open->rate);
    channels_ = channels;
    file_channels_ = open->file.channels();
  }
  lowest_rate_ = std::min(lowest_rate_, open->rate);
  const double length_s = static_cast<double>(open->file.frames()) / open->rate;
  seconds_ += std::max(std::min(length_s, excerpt_.to_s.value_or(length_s)) - excerpt_.from_s, 0.0);
  if (is_pipe && files_.empty()) pipe_ = std::move(open);
}

std::span<const float> SoundInput::read() {
  for (;;) {
    if (file_) {
      const std::span<const float> frames = file_->read();
      frames_ += static_cast<double>(frames.size()) / static_cast<double>(channels_);
      if (!frames.empty()) return frames;
      if (surveyed_ < opened_) file_->add_flaws(flaws_);
      surveyed_ = std::max(surveyed_, opened_);
      file_.reset();
    }
    if (opened_ == files_.size()) return {};
    const Path& path = files_[opened_++];
    if (parts_.size() < opened_) parts_.push_back({path, frames_ / rate_});
    file_ = pipe_ ? std::move(pipe_) : std::make_unique<OpenFile>(path, excerpt_, form_);
    file_->start(rate_, surveyed_ < opened_);
  }
}

void SoundInput::rewind() {
  file_.reset();
  opened_ = 0;
  frames_ = 0;
}

}  // namespace syrinx
