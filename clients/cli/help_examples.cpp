// The example at the end of each command's --help.
#include <map>

#include "clients/cli/commands.hpp"

namespace syrinx {

void add_examples(CLI::App& app) {
  const std::map<std::string, const char*> examples{
      {"syrinx", "sing zebra-finch -o song.wav --plot"},
      {"render", "render gestures.csv -o song.wav --set shift_cents=100"},
      {"sing", "sing zebra-finch -o song.wav --plot"},
      {"map", "map -o map.png"},
      {"play", "play song.wav --experiment -o heard.wav"},
      {"status", "status --json"},
      {"pause", "pause bird"},
      {"resume", "resume bird"},
      {"reload", "reload"},
      {"identify", "identify"},
      {"latency", "latency"},
      {"fit", "fit song.wav -o gestures.csv --plot"},
      {"compare", "compare song.wav copy.wav --plot"},
      {"gamma", "gamma 715:6.6 5468:1.0245"},
      {"calibrate", "calibrate rig.wav --layout sound:pressure:emg_left:emg_right -o bird.toml"},
      {"surrogate", "surrogate song.wav -o rig.wav"},
      {"list", "list songs --labels labels"},
      {"label", "label songs -o labels"},
      {"learn", "learn songs --labels labels -o bird.detector"},
      {"detect", "detect songs --detector bird.detector -o triggers.csv"},
      {"rehearse", "rehearse songs --config rig.toml --labels labels --plot"},
      {"replay", "replay records"},
      {"report", "report records -o report"},
      {"export", "export records -o songs --every 20"},
      {"bridge", "bridge intan emg_left=A-000 pressure=ANALOG-IN-1"},
      {"c6713", "bridge c6713 /dev/ttyUSB0"},
      {"intan", "bridge intan emg_left=A-000 pressure=ANALOG-IN-1"},
      {"open-ephys", "bridge open-ephys emg_left=CH1 pressure=33"},
      {"midi", "bridge midi Keystation --voices 8"},
      {"rtp", "rtp bird -o bird.sdp"},
      {"settings", "settings"}};
  for (std::vector<CLI::App*> left{&app}; !left.empty();) {
    CLI::App* command = left.back();
    left.pop_back();
    const std::string note = command->get_footer();
    command->footer(fmt::format("{}{}Example: syrinx {}\n", note, note.empty() ? "" : "\n\n",
                                examples.at(command->get_name())));
    // A group of flags is a command with no name.
    const auto is_named = [](const CLI::App* inner) { return !inner->get_name().empty(); };
    std::ranges::copy(command->get_subcommands(is_named), std::back_inserter(left));
  }
}

}  // namespace syrinx
