#include "clients/cli/pictures.hpp"

#include "analysis/plot/canvas.hpp"
#include "clients/cli/command_result.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {

std::optional<Path> picture_path(const std::optional<std::string>& plot, const Path& beside,
                                 const char* ending) {
  if (!plot) return std::nullopt;
  Path path = plot->empty() ? Path(beside).replace_extension(ending) : Path(*plot);
  check_picture_output(path);
  return path;
}

void write_picture(const Path& path, const SongFigure& figure, Report& report) {
  write_figure(path, figure);
  report.describe_picture(path);
}

void write_picture(const Path& path, std::span<const float> sound, int rate, const Signal& gestures,
                   const VoiceSettings& voice, const Path& input, Report& report) {
  const std::vector<float> samples = resampled(sound, rate, analysis_rate);
  MemorySound reader(samples);
  const Analysis analysis = analyse(reader);
  write_picture(path,
                {{{"Synthetic", input.filename(), &reader, &analysis}},
                 &gestures,
                 voice,
                 describe_organ(voice)},
                report);
}

}  // namespace syrinx
