// Runs one of syrinx's commands, and prints its report.
#include <unistd.h>

#include <fmt/ranges.h>
#include <csignal>
#include <map>
#include <set>

#include "analysis/matlab/matlab_sound.hpp"
#include "clients/cli/commands.hpp"
#include "protocol/text.hpp"
#include "server/inputs/sound_input.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/usage.hpp"

namespace syrinx {
namespace {

/// Warnings that differ only in their file, their numbers and what they quote are of one kind.
std::string kind_of_warning(const std::string& warning) {
  const std::size_t colon = warning.find(": ");
  if (colon == std::string::npos || warning.find('.') > colon) return warning;
  std::string kind;
  bool is_quoted = false;
  for (std::size_t i = colon; i < warning.size(); ++i) {
    if (warning[i] == '\'') is_quoted = !is_quoted && warning[i - 1] == ' ';
    if (!is_quoted && (warning[i] < '0' || warning[i] > '9') && warning[i] != '.')
      kind += warning[i];
  }
  return kind;
}

std::vector<std::string> without_repeats(const std::vector<std::string>& warnings) {
  constexpr int most_told = 2;
  std::map<std::string, int> counts;
  for (const std::string& warning : warnings) ++counts[kind_of_warning(warning)];
  std::vector<std::string> told;
  for (const std::string& warning : warnings) {
    int& count = counts[kind_of_warning(warning)];
    if (count > most_told)
      told.push_back(fmt::format("{} (and {} more like this, which --json lists)", warning,
                                 std::exchange(count, 0) - 1));
    else if (count > 0)
      told.push_back(warning);
  }
  return told;
}

void print(Report& report, bool json) {
  if (!report.warnings.empty()) report.json["warnings"] = report.warnings;
  if (!report.failure.empty()) report.json["error"] = report.failure;
  std::cout << (json ? report.json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'
                     : report.text)
            << std::flush;
  for (const std::string& warning : without_repeats(report.warnings))
    std::cerr << "syrinx: warning: " << warning << '\n';
  if (report.failure.empty()) return;
  for (const std::string_view line : split(report.failure, '\n'))
    std::cerr << "syrinx: " << line << '\n';
}

int run(int argc, char** argv) {
  CLI::App app("Birdsong from a physical model of the vocal organ: offline, or through syrinxd.",
               "syrinx");
  Help::serve(app, SYRINX_VERSION);
  app.require_subcommand(0, 1);
  Commands commands(app);
  for (const auto add :
       {add_render,    add_sing,    add_map,    add_play,    add_status, add_tending,
        add_identify,  add_latency, add_fit,    add_compare, add_gamma,  add_calibrate,
        add_surrogate, add_list,    add_label,  add_learn,   add_detect, add_rehearse,
        add_replay,    add_report,  add_export, add_bridge,  add_rtp,    add_settings})
    add(commands);
  add_examples(app);
  if (argc > 1 && argv[1][0] != '-') {
    std::vector<std::string_view> names;
    for (const CLI::App* command : app.get_subcommands({})) names.emplace_back(command->get_name());
    if (std::ranges::count(names, argv[1]) == 0)
      throw BadUsage("unknown command '{}'; {}", printable(argv[1]), suggestion(argv[1], names));
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : exit_usage;
  }
  if (!commands.chosen()) {
    std::cerr << app.help();
    return exit_usage;
  }
  Report report;
  int failure_code = exit_failure;
  try {
    std::ignore =
        std::signal(SIGXFSZ, SIG_IGN);  // A quota is then an error, and the draft is removed.
    forbid_overwriting_inputs();
    SoundFileReader::open_matlab = open_matlab_sound;
    report = commands.chosen()();
  } catch (const std::bad_alloc&) {
    report.failure =
        "there is not enough memory for this input; choose a part with --from and --to";
  } catch (const std::exception& error) {
    report.failure = error.what();
    failure_code = exit_code_for(error);
  }
  print(report, commands.wants_json());
  return report.failure.empty() ? 0 : failure_code;
}

}  // namespace

std::vector<std::string> Commands::look_over(const std::vector<std::string>& inputs) {
  std::vector<std::string> notes;
  for (const std::string& input : inputs) {
    std::set<std::string> subfolders;
    for (const Path& file : sound_files_in({&input, 1})) {
      std::error_code missing;
      if (is_regular_file(file, missing) && access(file.c_str(), R_OK) == 0) check_readable(file);
      const Path within = file.lexically_relative(input).parent_path();
      if (!within.empty() && !has_extension(file, ".dat") && subfolders.size() < 8)
        subfolders.insert(within.begin()->string());
    }
    if (!subfolders.empty())
      notes.push_back(fmt::format("the sounds in subfolders of {} were taken too: {}", input,
                                  fmt::join(subfolders, ", ")));
  }
  return notes;
}

}  // namespace syrinx

int main(int argc, char** argv) {
  try {
    return syrinx::run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "syrinx: " << error.what() << '\n';
    return syrinx::exit_code_for(error);
  }
}
