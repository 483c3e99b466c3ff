// `rtp`: keeps a voice's audio flowing to a player on this host, and writes the player's SDP.
#include <thread>

#include "clients/bridge/peer_status_log.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/interruption.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

struct RtpOptions {
  std::string voice_name, output, server;
  std::uint16_t port = 5004;
  std::string encoding = "L16";
};

Report run_rtp(const RtpOptions& options) {
  using namespace std::chrono_literals;
  const std::string& voice = options.voice_name;
  const std::int32_t port = options.port;
  if (!has_extension(options.output, ".sdp"))
    throw BadUsage("{}: expected a name that ends in .sdp", options.output);
  check_writable(options.output);
  Client client(options.server, 1s);
  const std::atomic<bool>& interrupted = catch_interruption();
  PeerStatusLog status_log(announce);
  Report report{.json = {{"sdp", options.output}, {"rate", nullptr}}};

  for (double now_s = 0; !interrupted; now_s += 1) {
    try {
      client.send({voice_address(voice, "subscribe"), {port, "rtp", options.encoding}});
      const int rate = client.ping().rate;
      if (rate != std::exchange(report.json["rate"], rate)) {
        write_text(options.output, [&](std::ostream& file) {
          file << describe_rtp(voice, client.own_host(), options.port,
                               parse_rtp_encoding(options.encoding), rate);
        });
      }
      status_log.state(fmt::format("voice {} goes to port {} at {} Hz, as {} says", voice, port,
                                   rate, options.output),
                       now_s);
    } catch (const NoAnswer& error) {
      status_log.state(fmt::format("{} Trying again", error.what()), now_s);
    } catch (const Refused& error) {
      status_log.state(fmt::format("{}. Trying again", error.what()), now_s);
    }
    for (int i = 0; i < 10 && !interrupted; ++i) std::this_thread::sleep_for(100ms);
  }
  try {
    client.send({voice_address(voice, "unsubscribe"), {port}});
  } catch (const NoAnswer& error) {
    report.warnings.emplace_back(error.what());
  }
  return report;
}

}  // namespace

void add_rtp(Commands& commands) {
  const auto [flags, options] =
      commands.add("rtp", "Have a voice sent to a player on this host, until interrupted", run_rtp);
  flags.add_option("voice", options.voice_name, "The voice to listen to")
      ->required()
      ->check(accepted_by(check_voice_name));
  flags
      .add_option("-o,--output", options.output,
                  "Where to write the description that the player opens")
      ->required()
      ->type_name("OUT.sdp");
  add_number(flags, "--port", options.port, "The player's UDP port", 1, 65535);
  flags.add_option("--encoding", options.encoding, "Bits a sample, in RTP's terms")
      ->type_name("L16|L24")
      ->capture_default_str()
      ->check(accepted_by(parse_rtp_encoding));
  add_server(flags, options.server);
}

}  // namespace syrinx
