#include "clients/cli/pictures.hpp"

#include "analysis/plot/canvas.hpp"
#include "clients/cli/report.hpp"
#include "server/files/resampler.hpp"

namespace syrinx {

std::optional<Path> picture_path(const Options& options, const Path& beside, const char* ending) {
  if (!options.plot) return std::nullopt;
  Path path = options.plot->empty() ? Path(beside).replace_extension(ending) : Path(*options.plot);
  check_picture_output(path);
  return path;
}

void write_picture(const Path& path, const SongFigure& figure, Report& report) {
  write_figure(path, figure);
  report.describe_picture(path);
}

void write_picture(const Path& path, std::span<const float> sound, int rate, const Signal& gestures,
                   const VoiceSettings& voice, const Options& options, Report& report) {
  const std::vector<float> samples = resampled(sound, rate, analysis_rate);
  MemorySound reader(samples);
  const Analysis analysis = analyse(reader);
  write_picture(path,
                {{{"Synthetic", Path(options.inputs.front()).filename(), &reader, &analysis}},
                 &gestures,
                 voice,
                 describe_organ(voice)},
                report);
}

}  // namespace syrinx
