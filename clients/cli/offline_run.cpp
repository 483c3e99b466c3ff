#include "clients/cli/offline_run.hpp"

#include "clients/cli/pictures.hpp"
#include "clients/cli/progress_bar.hpp"
#include "protocol/bad_input.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {

void OfflineRun::keep_all() {
  constexpr double longest_picture_s = 3600;
  if (input_.seconds() > longest_picture_s)
    throw BadUsage(
        "--plot draws at most {} s, and the input has {:.0f} s; choose a part with --from and --to",
        longest_picture_s, input_.seconds());
  kept_input_ = Signal{block_.layout, block_.rate, {}};
}

void OfflineRun::play(OfflineVoice& voice, const std::string& output, const Observer& observer) {
  voice.check_layout(layout());
  output_ = output;
  rate_ = voice.output_rate();
  const auto fill = [&](const SoundSink& write) {
    ProgressBar bar(1);
    const auto stride =
        cage_ ? cage_->longest_block() : static_cast<std::size_t>(block_.rate / 2) + 1;
    for (Position position = 0; block_.frames() > 0; block_ = input_.read()) {
      for (std::size_t first = 0; first < block_.frames(); first += stride) {
        Signal part = block_.slice(first, stride);
        if (cage_) cage_->add_echo(part);
        const std::span<const float> sound = voice.render(part);
        if (cage_) cage_->play(sound);
        write(sound);
        if (observer) observer(position, part, sound);
        position += static_cast<Position>(part.frames());
        measure(sound);
      }
      signs_.add(block_);
      if (kept_input_)
        kept_input_->samples.insert(kept_input_->samples.end(), block_.samples.begin(),
                                    block_.samples.end());
      bar.advance(
          0, std::min(static_cast<double>(frames_) / rate_ / (input_.seconds() + 1e-9), 0.999));
    }
  };
  if (output.empty())
    fill([](std::span<const float> /*sound*/) {});
  else
    write_sound(output, {rate_, input_.seconds() * rate_}, fill);
  clamps_ = voice.take_clamps();
  advice_ = voice.advice();
}

void OfflineRun::measure(std::span<const float> sound) {
  frames_ += std::ssize(sound);
  peak_ = std::max(peak_, peak_of(sound));
  if (kept_input_) kept_sound_.insert(kept_sound_.end(), sound.begin(), sound.end());
}

void OfflineRun::describe(bool may_be_silent, Report& report) const {
  report.add_warnings(input_.warnings());
  report.describe_sound(frames_, peak_, rate_, output_);
  if (!may_be_silent) report.describe_silence(layout(), signs_);
  report.describe_advice(advice_);
  report.describe_clamps(clamps_);
}

void OfflineRun::draw(const Path& picture, const VoiceSettings& voice, const Path& input,
                      Report& report) const {
  if (kept_input_) write_picture(picture, kept_sound_, rate_, *kept_input_, voice, input, report);
}

}  // namespace syrinx
