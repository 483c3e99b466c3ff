// `bridge`: an acquisition system, or the C6713 board, as one voice's stream.
#include "clients/bridge/intan.hpp"
#include "clients/bridge/open_ephys.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/interruption.hpp"
#include "firmware-bridge/host/c6713.hpp"

namespace syrinx {
namespace {

struct BridgeOptions {
  std::string server;
  std::size_t redundancy = 0;
  std::string voice = "bird";
};
struct BoardOptions : BridgeOptions {
  std::string port;
  std::string layout = c6713_layout;
  unsigned baud = c6713_baud;
};
struct NetworkRigOptions : BridgeOptions {
  std::string address;
  std::vector<std::string> channels;
};

Report bridge(const std::unique_ptr<Rig>& rig, const BridgeOptions& options) {
  Relay relay(options.server, options.voice, announce, catch_interruption());
  relay.set_redundancy(options.redundancy);
  keep_serving(*rig, relay);
  const Relay::Counts& counts = relay.counts();
  Report report{.json = {{"blocks", counts.blocks},
                         {"frames", counts.frames},
                         {"gaps", counts.gaps},
                         {"lost_frames", counts.lost_frames},
                         {"damaged", counts.damaged},
                         {"restarts", counts.restarts}}};
  report.line("{} frames in {} blocks; {} lost in {} gaps; {} damaged blocks; {} restarts",
              counts.frames, counts.blocks, counts.lost_frames, counts.gaps, counts.damaged,
              counts.restarts);
  return report;
}

Report bridge_c6713(const BoardOptions& options) {
  return bridge(c6713_rig(options.port, options.baud, Layout::parse(options.layout)), options);
}

Report bridge_intan(const NetworkRigOptions& options) {
  return bridge(intan_rig(options.address, Patching::parse(options.channels)), options);
}

Report bridge_open_ephys(const NetworkRigOptions& options) {
  return bridge(open_ephys_rig(options.address, Patching::parse(options.channels)), options);
}

void add_daemon_side(CLI::App& flags, BridgeOptions& options) {
  add_server(flags, options.server);
  add_redundancy(flags, options.redundancy);
  flags
      .add_option("--name", options.voice,
                  "The voice to drive. Its settings are those of the daemon's configuration")
      ->capture_default_str()
      ->check(accepted_by(check_voice_name));
}

void add_network_rig(const Commands::Added<NetworkRigOptions>& rig, const char* example,
                     const char* usual_address) {
  add_daemon_side(rig.flags, rig.options);
  rig.flags.add_option("channels", rig.options.channels, example)
      ->required()
      ->type_name("CHANNEL=SOURCE");
  rig.flags.add_option("--rig", rig.options.address, "Where that system listens")
      ->type_name("HOST:PORT")
      ->default_str(usual_address);
}

}  // namespace

void add_bridge(Commands& commands) {
  CLI::App* rigs =
      commands.app()
          .add_subcommand("bridge",
                          "Pass an acquisition system, the C6713 board or MIDI on to the daemon")
          ->require_subcommand(1);
  const auto [flags, options] =
      commands.add("c6713", "From the C6713 board's serial line", bridge_c6713, rigs);
  add_daemon_side(flags, options);
  flags.add_option("port", options.port, "The serial port, such as /dev/ttyUSB0")
      ->required()
      ->type_name("DEVICE");
  flags
      .add_option("--layout", options.layout,
                  "Names for the left input, the right input and the comparator")
      ->type_name("L")
      ->capture_default_str()
      ->check(accepted_by(Layout::parse));
  add_number(flags, "--baud", options.baud, "The line's rate, for a firmware that was changed", 300,
             4000000);
  add_network_rig(commands.add("intan", "From Intan's RHX software", bridge_intan, rigs),
                  "Such as emg_left=A-000 pressure=ANALOG-IN-1", "127.0.0.1:5000");
  add_network_rig(
      commands.add("open-ephys", "From the ZMQ Interface of Open Ephys", bridge_open_ephys, rigs),
      "By name or number, such as emg_left=CH1 pressure=33", "127.0.0.1:5556");
  add_midi_bridge(commands, *rigs);
}

}  // namespace syrinx
