// `map`: a model's bifurcation diagram, as a picture and as tables.
#include <fmt/format.h>

#include <fstream>

#include "analysis/plot/canvas.hpp"
#include "analysis/plot/map_figure.hpp"
#include "clients/cli/flags.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {
namespace {

struct MapOptions {
  std::string output, gestures;
  VoiceOptions voice;
  InputHints hints;
  std::string pressure, tension;  ///< FROM:TO, or empty.
  std::size_t size = 160;
};

std::pair<double, double> parse_range(const std::string& text) {
  const std::vector<std::string_view> ends = split(text, ':');
  const double from = parse_number(ends.front()).value_or(NAN);
  const double to = parse_number(ends.back()).value_or(NAN);
  if (ends.size() == 2 && from < to) return {from, to};
  throw BadInput("expected FROM:TO, the lower first, got '{}'", printable(text));
}

void choose_range(const std::string& text, const Scale& scale, double& least, double& most) {
  if (text.empty()) return;
  std::tie(least, most) = parse_range(text);
  if (static_cast<float>(least) < scale.least || static_cast<float>(most) > scale.most)
    throw BadUsage("{}: expected a range within {} to {}, got {}", scale.label, scale.least,
                   scale.most, text);
}

/// Wide enough for all that they sing.
Extent extent_for(Model model, std::span<const Gesture> gestures) {
  Extent extent = usual_extent(model);
  const auto widen = [](const Scale& scale, double control, double& least, double& most) {
    const double margin = (most - least) / 30;
    const double value = scale.value(control);
    if (value < least) least = std::max<double>(value - margin, scale.least);
    if (value > most) most = std::min<double>(value + margin, scale.most);
  };
  for (const Gesture& gesture : gestures) {
    for (std::size_t source = 0; source < source_count; ++source) {
      if (!sings(gesture, source)) continue;
      widen(facts_of(model).pressure, gesture[control::alpha(source)], extent.least_pressure,
            extent.most_pressure);
      widen(facts_of(model).tension, gesture[control::beta(source)], extent.least_tension,
            extent.most_tension);
    }
  }
  return extent;
}

const char* axis_names(Model model) { return model == Model::normal_form ? "alpha,beta" : "p,k"; }

void write_cells(std::ostream& file, const PhaseMap& map) {
  file << axis_names(map.model) << ",f0_hz,sci,x_peak_to_peak\n";
  for (std::size_t row = 0; row < map.size; ++row) {
    for (std::size_t column = 0; column < map.size; ++column) {
      const auto [hz, sci, peak_to_peak] = map.at(column, row);
      file << fmt::format("{:.7g},{:.7g},", map.pressure(static_cast<double>(column)),
                          map.tension(static_cast<double>(row)))
           << (std::isnan(hz) ? "0,,0\n"
                              : fmt::format("{:.6g},{:.4g},{:.4g}\n", hz, sci, peak_to_peak));
    }
  }
}

void write_curves(std::ostream& file, const PhaseMap& map) {
  const ModelFacts& facts = facts_of(map.model);
  file << "curve,branch," << axis_names(map.model) << '\n';
  const auto write = [&](const char* name, const std::vector<Pose>& poses) {
    int branch = 1;
    for (const auto [alpha, beta] : poses) {
      if (std::isnan(alpha))
        ++branch;
      else
        file << fmt::format("{},{},{:.7g},{:.7g}\n", name, branch, facts.pressure.value(alpha),
                            facts.tension.value(beta));
    }
  };
  write("hopf", map.bifurcations.hopf);
  write("saddle_node", map.bifurcations.saddle_node);
  write("takens_bogdanov", map.bifurcations.takens_bogdanov);
}

Report run_map(const MapOptions& options) {
  const Path picture = options.output;
  const Path table = Path(picture).replace_extension(".csv");
  const Path curves = Path(picture).replace_extension(".curves.csv");
  check_picture_output(picture);
  // The user has not named these two, so they replace nothing but an earlier map's.
  for (const auto& [path, mark] : {std::pair{table, ",f0_hz,sci,"}, {curves, "curve,branch,"}}) {
    std::string header;
    if (std::ifstream file(path);
        std::getline(file, header) && header.find(mark) == std::string::npos)
      throw BadInput("{} is no map's, and would be replaced: expected another name for the map",
                     path.string());
  }

  const VoiceSettings voice(options.voice.settings());
  const Voicing voicing = voice.voicing();
  const ModelFacts& facts = facts_of(voicing.model);
  Report report{.json = {{"model", facts.name}, {"table", table}, {"curves", curves}}};
  std::vector<Gesture> gestures;
  if (!options.gestures.empty()) {
    Transducer transducer(voice.sensing());
    gestures = transducer.convert(read_gestures(options.gestures, options.hints)).gestures;
    report.describe_advice(transducer.advice());
  }
  Extent extent = extent_for(voicing.model, gestures);
  choose_range(options.pressure, facts.pressure, extent.least_pressure, extent.most_pressure);
  choose_range(options.tension, facts.tension, extent.least_tension, extent.most_tension);

  const PhaseMap plane(voicing, extent, options.size);
  write_text(table, [&](std::ostream& file) { write_cells(file, plane); });
  write_text(curves, [&](std::ostream& file) { write_curves(file, plane); });
  write_map(picture, plane, gestures, describe_organ(voice));
  report.describe_picture(picture);
  report.line("wrote {}: {} by {} cells\nwrote {}", table.string(), plane.size, plane.size,
              curves.string());
  return report;
}

}  // namespace

void add_map(Commands& commands) {
  const auto [flags, options] = commands.add("map", "Draw a model's bifurcation diagram", run_map);
  flags
      .add_option("-o,--output", options.output,
                  "The picture, with NAME.csv and NAME.curves.csv beside it")
      ->required()
      ->type_name("NAME.png");
  add_voice(flags, options.voice);
  CLI::Option* over = flags.add_option("--gestures", options.gestures, "A table to draw over it")
                          ->type_name("FILE");
  flags.add_option("--layout", options.hints.layout, "Names for its columns")
      ->type_name("L")
      ->needs(over);
  flags.add_option("--pressure", options.pressure, "The range of α or p; by default the paper's")
      ->type_name("FROM:TO")
      ->check(accepted_by(parse_range));
  flags.add_option("--tension", options.tension, "The range of β or k")
      ->type_name("FROM:TO")
      ->check(accepted_by(parse_range));
  add_number(flags, "--size", options.size, "Cells along each side", 4, 1000);
}

}  // namespace syrinx
