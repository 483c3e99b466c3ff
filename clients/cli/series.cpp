#include "clients/cli/series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

struct SeriesMember {
  std::string value;
  std::vector<float> sound;
  double rms;
};

double rms_of_member(const std::vector<float>& sound) {
  const double energy = std::inner_product(sound.begin(), sound.end(), sound.begin(), 0.0);
  return energy > 0 ? std::sqrt(energy / static_cast<double>(sound.size())) : 0;
}

}  // namespace

Report write_series(const std::string& series, const VoiceOptions& voice, const Path& output,
                    int rate, const std::function<Rendering(const VoiceOptions&)>& render) {
  constexpr std::size_t most_values = 100;
  const std::size_t equals = series.find('=');
  const std::string key(trimmed(std::string_view(series).substr(0, equals)));
  const auto values = split(std::string_view(series).substr(equals + 1), ',');
  if (equals == std::string::npos || values.size() < 2 || values.size() > most_values)
    throw BadUsage("--series: expected KEY=VALUE,VALUE, with 2 to {} values, got '{}'", most_values,
                   printable(series));
  check_sound_output(output);
  Report report{.json = {{"series", Json::array()}}};
  std::vector<SeriesMember> members;
  for (const std::string_view value : values) {
    VoiceOptions own = voice;
    const std::string pair = own.pairs.emplace_back(fmt::format("{}={}", key, trimmed(value)));
    Rendering made = render(own);
    const double rms = rms_of_member(made.sound);
    if (rms == 0) throw BadInput("--series: with {} it is silent", pair);
    if (const auto same = std::ranges::find(members, made.sound, &SeriesMember::sound);
        same != members.end())
      throw BadInput("--series: {} sounds just as {} does, so it has no effect here", pair,
                     same->value);
    if (made.clamps > 0)
      report.warnings.push_back(
          fmt::format("with {}, {} values were out of range, and were clamped", pair, made.clamps));
    if (!made.advice.empty() && members.empty()) report.warnings.emplace_back(made.advice);
    members.push_back({std::string(trimmed(value)), std::move(made.sound), rms});
  }
  // The softest, so that none goes over its ceiling.
  const double matched = std::ranges::min_element(members, {}, &SeriesMember::rms)->rms;
  for (SeriesMember& member : members) {
    const double rms = key == "gain_db" || key == "ceiling_db" ? member.rms : matched;
    for (float& sample : member.sound) sample *= static_cast<float>(rms / member.rms);
    const Path path = Path(output).replace_filename(fmt::format(
        "{}-{}-{}{}", output.stem().string(), key, member.value, output.extension().string()));
    const double rms_db = 20 * std::log10(rms);
    write_sound(path, member.sound, rate);
    report.json["series"].push_back(
        {{"value", member.value}, {"output", path.string()}, {"rms_db", rms_db}});
    report.line("wrote {}: {:.1f} dBFS RMS", path.string(), rms_db);
  }
  return report;
}

}  // namespace syrinx
