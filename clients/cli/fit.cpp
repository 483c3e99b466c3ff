// `fit`: recordings to gestures and voices, on all cores.
#include "analysis/fit/fit.hpp"

#include <atomic>
#include <fstream>
#include <map>
#include <thread>

#include "analysis/fit/bird_fit.hpp"
#include "analysis/fit/gamma_fit.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/progress_bar.hpp"
#include "clients/cli/song_input.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/config/settings_file.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

struct FitOptions {
  [[nodiscard]] FittedTract tract() const {
    return papers_tract ? FittedTract::papers : FittedTract::moving;
  }

  std::vector<std::string> inputs;
  std::string output;
  Excerpt excerpt;
  std::optional<Band> band;
  VoiceOptions voice;
  bool papers_tract = false, one_bird = false;
  std::optional<std::string> plot;
  std::size_t jobs = 0;  ///< 0 for one a core.
};

constexpr double analysis_share = 0.3;  // Of the time that a file takes.

void describe_copy(const Analysis& analysis, const Copy& copy, double from_s, Report& report) {
  const auto seconds = [from_s](std::int64_t ms) {
    return std::round(from_s * 1000 + static_cast<double>(ms)) / 1000;
  };
  report.json.update(
      {{"seconds", copy.gestures.seconds()}, {"layout", copy.gestures.layout.text()}});
  report.json["settings"] = settings_json(copy.voice);
  for (const Span syllable : analysis.syllables)
    report.json["syllables"].push_back(
        {{"onset_s", seconds(syllable.first_ms)}, {"offset_s", seconds(syllable.last_ms)}});
}

void describe_doubts(const Recording& song, const Analysis& analysis, const Copy& copy,
                     Report& report) {
  const double gamma = copy.voice.gamma;
  if (analysis.highest_hz() > highest_reachable_hz(gamma)) {
    report.warnings.push_back(
        fmt::format("{}: it rises to {:.0f} Hz, but a γ of {} reaches only {:.0f} Hz", song.name(),
                    analysis.highest_hz(), gamma, highest_reachable_hz(gamma)));
  }
  constexpr double lowest_rate_for_an_organ = 20000;
  if (song.file_rate() < lowest_rate_for_an_organ)
    report.warnings.push_back(
        fmt::format("{}: its rate of {} Hz is too low to fit an organ: it lacks the harmonics "
                    "above {:g} kHz, so γ and the tract are not the bird's",
                    song.name(), song.file_rate(), song.file_rate() / 2000));
  if (copy.organ_is_default)
    report.warnings.push_back(song.name() +
                              ": it has too little steady pitch, or too few harmonics, to fit γ "
                              "and the tract to, so they are the defaults");
}

/// As against a calibration, a configuration or a song.
bool is_fitted_voice(const Path& path, const SettingList& given) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line) || !line.starts_with("format = ")) return false;
  while (std::getline(file, line)) {
    const std::string_view key = trimmed(split(line, '=')[0]);
    if (key.empty() || key.starts_with('#')) continue;
    if (std::ranges::count(all_settings(), key, &Setting::name) == 0) return false;
    if (key.starts_with("emg_") && std::ranges::count(given, key, &request::Set::key) == 0)
      return false;
  }
  return true;
}

/// A file that the user has not named replaces nothing but an earlier fit's.
void check_unnamed(const Path& table, const Path& voice_file, const FitOptions& options,
                   const SettingList& given) {
  const auto refuse = [](const Path& path) {
    throw BadInput("{} is no fit's, and would be replaced: expected another name for the copy",
                   path.string());
  };
  if (std::filesystem::exists(voice_file) && !is_fitted_voice(voice_file, given))
    refuse(voice_file);
  std::string header;
  if (std::ifstream file(table);
      table != options.output && std::getline(file, header) && !header.starts_with("time,alpha,"))
    refuse(table);
}

void fit_one(const Path& input, const Path& table, const FitOptions& options,
             const SettingList& given, const Progress& progress, Report& report) {
  const Path voice_file = Path(table).replace_extension(".toml");
  check_writable(table);
  check_voice_output(voice_file, options.voice);
  check_unnamed(table, voice_file, options, given);
  const std::optional<Path> picture = picture_path(options.plot, table, ".fit.png");

  HeardSong heard(
      input, options.excerpt, options.band, report,
      [&](double share) { progress(analysis_share * share); },
      options.papers_tract ? RoughPitch::likeliest : RoughPitch::low);
  Recording& song = heard.recording;
  const Analysis& analysis = heard.analysis;
  const Copy copy = fit(heard.sound(), analysis, given, options.tract(),
                        [&](double share) { progress(std::lerp(analysis_share, 1, share)); });
  describe_doubts(song, analysis, copy, report);
  write_gestures(table, copy.gestures);
  write_voice_file(voice_file, settings_to_keep(copy.voice, given));

  report.json.update({{"gestures", table.string()},
                      {"voice", voice_file.string()},
                      {"tract", options.papers_tract ? "papers" : "moving"},
                      {"background_removed", heard.is_cleared}});
  describe_copy(analysis, copy, options.excerpt.from_s, report);
  report.line("{}: {} syllable{} in {:.2f} s; {}", song.name(), analysis.syllables.size(),
              analysis.syllables.size() == 1 ? "" : "s", copy.gestures.seconds(),
              describe_organ(copy.voice));
  report.line("{}", options.papers_tract ? "its tract is the papers' alone"
                                         : "its tract has 16 moving bands and breath, which the "
                                           "papers' has not; --papers-tract leaves them out");
  if (heard.is_cleared) report.line("its background is loud, and was taken out band by band");
  if (copy.voice.gamma == lowest_fitted_gamma || copy.voice.gamma == highest_fitted_gamma)
    report.line("that γ is at an end of the range searched");
  report.line("wrote {} and {}", table.string(), voice_file.string());
  if (!picture) return;

  RenderedSound sung(copy.gestures, copy.voice);
  const Analysis of_copy = analyse(sung);
  write_picture(*picture,
                {{{"Song", input.filename(), &song, &analysis},
                  {"Copy", describe_organ(copy.voice), &sung, &of_copy}},
                 &copy.gestures,
                 copy.voice,
                 describe_distances(compare(analysis, of_copy)),
                 options.excerpt.from_s},
                report);
}

/// Each song's table. Makes the folder, if the output is one.
std::vector<Path> tables_for(const FitOptions& options) {
  const Path output = options.output;
  const bool many = options.inputs.size() > 1;
  if (has_extension(output, ".csv") && !many) return {output};
  if (!std::filesystem::is_directory(output) && output.has_extension() &&
      (!many || has_extension(output, ".csv"))) {
    throw BadUsage("{}: expected {}", output.string(),
                   many ? "a folder, for several songs" : "a name that ends in .csv, or a folder");
  }
  if (many && !options.plot.value_or("").empty())
    throw BadUsage("expected --plot with no name: each song's picture goes beside its table");
  make_folder(output);
  std::vector<Path> tables;
  tables.reserve(options.inputs.size());
  for (const Path input : options.inputs)
    tables.push_back(output / input.filename().replace_extension(".csv"));
  return tables;
}

Report gathered(std::vector<Report> reports) {
  if (reports.size() == 1) return std::move(reports[0]);
  Report all;
  std::size_t failures = 0;
  for (Report& each : reports) {
    all.text += each.text;
    std::ranges::copy(each.warnings, std::back_inserter(all.warnings));
    if (!each.failure.empty()) {
      ++failures;
      all.failure += each.failure + '\n';
      each.json["error"] = each.failure;
    }
    all.json["songs"].push_back(std::move(each.json));
  }
  if (failures > 0)
    all.failure += fmt::format("{} of {} songs could not be fitted", failures, reports.size());
  return all;
}

/// On all cores, or on as many as were asked for.
void for_each_song(const FitOptions& options, const std::function<void(std::size_t)>& job) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < options.inputs.size(); i = next++) job(i);
  };
  const std::size_t cores = options.jobs > 0 ? options.jobs : std::thread::hardware_concurrency();
  std::vector<std::jthread> others;
  while (others.size() + 1 < std::min(cores, options.inputs.size())) others.emplace_back(work);
  work();
}

/// Returns the settings to hold for each song.
SettingList fit_one_organ(const FitOptions& options, const SettingList& given, Report& report) {
  std::vector<SongSamples> songs(options.inputs.size());
  ProgressBar bar(songs.size());
  for_each_song(options, [&](std::size_t i) {
    try {
      Report unheard;
      HeardSong song(options.inputs[i], options.excerpt, options.band, unheard);
      songs[i] = {harmonic_samples(song.sound(), song.analysis), song.analysis.highest_hz()};
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it is told when the song is
                                       // fitted
    }
    bar.advance(i, 1);
  });
  const BirdOrgan bird = fit_bird(songs, given, options.tract());
  report.json = {{"gamma_of_halves", bird.gammas},
                 {"gamma_is_told", bird.gamma_is_told},
                 {"settings", settings_json(VoiceSettings(bird.settings))}};
  report.line("one organ for all: {}", describe_organ(VoiceSettings(bird.settings)));
  if (std::ranges::min(bird.gammas) > 0)
    report.line("the two halves of the songs give a γ of {} and {} /s", bird.gammas[0],
                bird.gammas[1]);
  if (!bird.gamma_is_told && std::ranges::count(given, "gamma", &request::Set::key) == 0)
    report.line(
        "these songs cannot tell γ, so it is the paper's, or the least that reaches their pitch");
  return bird.settings;
}

Report run_fit(const FitOptions& as_given) {
  FitOptions options = as_given;
  const std::vector<Path> songs = sound_files_in(as_given.inputs);
  options.inputs.assign(songs.begin(), songs.end());
  SettingList given = options.voice.normal_form_settings();
  check_fit_settings(given);
  const std::vector<Path> tables = tables_for(options);
  Report of_bird;
  if (options.one_bird) given = fit_one_organ(options, given, of_bird);
  std::vector<Report> reports(tables.size());
  std::map<Path, std::size_t> owners;
  for (std::size_t i = 0; i < tables.size(); ++i) owners.try_emplace(tables[i], i);

  ProgressBar bar(tables.size());
  for_each_song(options, [&](std::size_t i) {
    reports[i].json["input"] = options.inputs[i];
    try {
      if (const std::size_t owner = owners.at(tables[i]); owner != i)
        throw BadInput("{}: its copy would overwrite that of {}: expected songs of different names",
                       options.inputs[i], options.inputs[owner]);
      fit_one(
          options.inputs[i], tables[i], options, given,
          [&](double share) { bar.advance(i, share); }, reports[i]);
    } catch (const std::exception& error) {
      reports[i].failure = error.what();
    }
    bar.advance(i, 1);
  });
  Report report = gathered(std::move(reports));
  report.text += of_bird.text;
  if (options.one_bird) report.json["bird"] = of_bird.json;
  return report;
}

}  // namespace

void add_fit(Commands& commands) {
  const auto [flags, options] =
      commands.add("fit", "Find the gestures and the voice that copy a recorded song", run_fit);
  add_songs(flags, options.inputs, options.excerpt);
  flags
      .add_option("-o,--output", options.output,
                  "The table, with NAME.toml beside it; or a folder for them")
      ->required()
      ->type_name("NAME.csv");
  add_band(flags, options.band);
  flags.add_flag("--one-bird", options.one_bird,
                 "Fit one organ to all the songs, and gestures to each");
  flags.add_flag("--papers-tract", options.papers_tract,
                 "Keep to the papers' tube and cavity, with no moving bands and no breath");
  add_voice(flags, options.voice);
  add_plot(flags, options.plot);
  flags.add_option("--jobs", options.jobs, "Songs to fit at once; by default one a core")
      ->transform(within(1, 1024));
  flags.footer("Settings that are given are held as they are, and the rest are fitted.");
}

}  // namespace syrinx
