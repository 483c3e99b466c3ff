#include "server/sound_files/evtaf.hpp"

#include <cmath>
#include <map>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

EvtafHeader read_evtaf_header(const Path& cbin) {
  const Path rec = Path(cbin).replace_extension(cbin.extension() == ".CBIN" ? ".REC" : ".rec");
  if (!std::filesystem::exists(rec)) {
    throw BadInput(
        "{}: its .rec file, which holds its rate, is missing: expected {} with lines such as "
        "'ADFREQ = 32000' and 'Chans = 2'",
        cbin.string(), rec.string());
  }
  const std::string text = read_text(rec);
  std::map<std::string_view, std::string_view> values;
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t equals = line.find('=');
    if (equals != std::string_view::npos)
      values[trimmed(line.substr(0, equals))] = trimmed(line.substr(equals + 1));
  }
  const auto number = [&](std::string_view key, double least, double most) {
    const double value = parse_number(values[key]).value_or(NAN);
    if (value >= least && value <= most) return value;
    throw BadInput("{}: expected {} = {} to {}, got '{}'", rec.string(), key, least, most,
                   printable(values[key]));
  };
  EvtafHeader header{
      number("ADFREQ", 1000, 1000000), static_cast<int>(number("Chans", 1, 256)), {}};
  if (values.contains("Samples")) header.frames = std::llround(number("Samples", 0, 1e15));
  return header;
}

}  // namespace syrinx
