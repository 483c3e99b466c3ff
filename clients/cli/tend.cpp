// `pause`, `resume` and `reload`: tending a daemon's experiments.
#include "clients/cli/commands.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cpp/client.hpp"
#include "server/usage.hpp"

namespace syrinx {
namespace {

struct TendOptions {
  std::string server, voice;
};

Report tell_experiment(const TendOptions& options, bool pauses) {
  Client client(options.server);
  client.send({voice_address(options.voice, pauses ? "pause" : "resume"), {}});
  client.ping();
  Report report{.json = {{"voice", options.voice}, {"paused", pauses}}};
  report.line("the experiment of {} {}", options.voice, pauses ? "is paused" : "runs");
  return report;
}

Report run_pause(const TendOptions& options) { return tell_experiment(options, true); }
Report run_resume(const TendOptions& options) { return tell_experiment(options, false); }

Report run_reload(const TendOptions& options) {
  Client client(options.server);
  client.ping();
  client.send({"/server/reload", {}});
  const std::optional<Reply> answer = client.receive(Clock::now() + std::chrono::minutes(1));
  if (!answer) throw NoAnswer("the daemon has not said whether it took its configuration");
  if (const auto* error = std::get_if<reply::Error>(&*answer))
    throw BadInput("nothing has changed: {}", error->reason);
  Report report{.json = {{"reloaded", true}}};
  report.line("the configuration was taken; each bird's changes take effect between its bouts");
  return report;
}

void add_cage(const Commands::Added<TendOptions>& added) {
  added.flags.add_option("voice", added.options.voice, "The voice whose experiment it is")
      ->required()
      ->check(accepted_by(check_voice_name));
  add_server(added.flags, added.options.server);
}

}  // namespace

void add_tending(Commands& commands) {
  add_cage(commands.add("pause", "Stop one experiment's trials, until it is resumed", run_pause));
  add_cage(commands.add("resume", "Let a paused experiment go on", run_resume));
  const auto [flags, options] =
      commands.add("reload", "Have the daemon read its configuration again", run_reload);
  add_server(flags, options.server);
}

}  // namespace syrinx
