#include "server/inputs/gesture_file.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <ostream>

#include "server/inputs/input_reader.hpp"
#include "server/inputs/table_reader.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {

Signal parse_gestures(std::string_view text, const std::string& name, const InputHints& hints) {
  return read_all(*open_table({std::string(text), name}, hints), name);
}

Signal read_gestures(const Path& path, const InputHints& hints) {
  if (!is_sound_file(path)) return parse_gestures(read_text(path), path.string(), hints);
  return read_all(*open_input(std::array{path.string()}, hints, {}).reader, path.string());
}

void write_gestures(const Path& path, const Signal& signal) {
  write_text(path, [&](std::ostream& file) {
    std::string header = "time:" + signal.layout.text() + "\n";
    std::ranges::replace(header, ':', ',');
    file << header;
    const std::size_t width = signal.layout.size();
    fmt::memory_buffer line;
    for (std::size_t frame = 0; frame < signal.frames(); ++frame) {
      line.clear();
      fmt::format_to(fmt::appender(line), "{:.12g}", static_cast<double>(frame) / signal.rate);
      for (const float value : std::span(signal.samples).subspan(frame * width, width))
        fmt::format_to(fmt::appender(line), FMT_COMPILE(",{}"), value);
      line.push_back('\n');
      file.write(line.data(), static_cast<std::streamsize>(line.size()));
    }
  });
}

}  // namespace syrinx
