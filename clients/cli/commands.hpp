// What `syrinx` can do. Each command has a file, with its own options and its flags for them.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "clients/cli/command_result.hpp"

namespace syrinx {

class Commands {
 public:
  template <class Options>
  struct Added {
    CLI::App& flags;
    Options& options;
  };

  explicit Commands(CLI::App& app) : app_(app) {}

  [[nodiscard]] CLI::App& app() const { return app_; }
  [[nodiscard]] bool wants_json() const { return json_; }
  /// After parsing. Empty if no command was named.
  [[nodiscard]] const std::function<Report()>& chosen() const { return chosen_; }

  template <class Options>
  Added<Options> add(const char* name, const char* help, Report (*run)(const Options&),
                     CLI::App* parent = nullptr) {
    const auto options = std::make_shared<Options>();
    CLI::App& flags = *(parent != nullptr ? *parent : app_).add_subcommand(name, help);
    flags.add_flag("--json", json_, "Report as JSON");
    flags.final_callback([this, run, options] {
      if constexpr (requires { options->wants_json; }) options->wants_json = json_;
      chosen_ = [run, options] {
        std::vector<std::string> notes;  // NOLINT(misc-const-correctness): some commands fill it
        if constexpr (requires { options->inputs; }) notes = look_over(options->inputs);
        Report report = run(*options);
        report.add_warnings(notes);
        return report;
      };
    });
    return {flags, *options};
  }

 private:
  /// They are spared at once, so that a command does no work before it refuses to write over one.
  /// Returns what is to be said of their subfolders.
  static std::vector<std::string> look_over(const std::vector<std::string>& inputs);

  CLI::App& app_;
  bool json_ = false;
  std::function<Report()> chosen_;
};

void add_render(Commands& commands);
void add_sing(Commands& commands);
void add_map(Commands& commands);
void add_play(Commands& commands);
void add_status(Commands& commands);
void add_tending(Commands& commands);
void add_identify(Commands& commands);
void add_latency(Commands& commands);
void add_fit(Commands& commands);
void add_compare(Commands& commands);
void add_gamma(Commands& commands);
void add_calibrate(Commands& commands);
void add_surrogate(Commands& commands);
void add_label(Commands& commands);
void add_list(Commands& commands);
void add_learn(Commands& commands);
void add_detect(Commands& commands);
void add_rehearse(Commands& commands);
void add_replay(Commands& commands);
void add_report(Commands& commands);
void add_export(Commands& commands);
void add_bridge(Commands& commands);
void add_midi_bridge(Commands& commands, CLI::App& bridge);
void add_rtp(Commands& commands);
void add_settings(Commands& commands);

/// To the --help of every command that has been added.
void add_examples(CLI::App& app);

}  // namespace syrinx
