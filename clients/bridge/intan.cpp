#include "clients/bridge/intan.hpp"

#include <thread>

#include "clients/bridge/intan_blocks.hpp"
#include "clients/bridge/tcp.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::uint16_t rhx_command_port = 5000;
constexpr std::size_t longest_answer = 4096;
constexpr std::chrono::seconds answer_patience{5};

/// Once its client is gone, RHX listens again only when a person presses Connect. So this
/// connection is kept through every fault but its own.
class RhxCommands {
 public:
  explicit RhxCommands(Address address) : address_(std::move(address)) {}

  void connect() {
    if (tcp_.is_open() || !tcp_.open(address_)) return;
    throw BadInput(
        "nothing takes commands at {}; in RHX, open Network, Remote TCP Control, and press "
        "Connect.",
        address_.text());
  }

  /// RHX ends no answer with any mark, and gives none to a `set` that it took. So each command is
  /// followed by a question whose answers are known.
  std::string tell(std::string_view command, Relay& relay) {
    tcp_.write(fmt::format("{};get RunMode;", command));
    const Clock::time_point deadline = Clock::now() + answer_patience;
    std::string answer;
    while (tcp_.is_open() && answer.size() < longest_answer && Clock::now() < deadline) {
      if (!relay.goes_on()) throw BadInput("stopped while RHX was being asked.");
      answer += tcp_.read();
      for (const char* mode : {"Stop", "Run", "Record", "Trigger"}) {
        const std::string ending = fmt::format("Return: RunMode {}", mode);
        if (answer.ends_with(ending)) return answer.substr(0, answer.size() - ending.size());
      }
    }
    tcp_.close();
    throw BadInput("what listens at {} does not answer as RHX does.", address_.text());
  }

  std::string get(std::string_view name, Relay& relay) {
    const std::string answer = tell(fmt::format("get {}", name), relay);
    const std::string opening = fmt::format("Return: {} ", name);
    if (answer.starts_with(opening)) return answer.substr(opening.size());
    throw BadInput("asked for {}, RHX says '{}'.", name, printable(answer));
  }

  double get_number(std::string_view name, double least, double most, Relay& relay) {
    const std::string text = get(name, relay);
    const std::string complaint = unless_within(text, least, most);
    if (!complaint.empty()) throw BadInput("RHX's {}: {}.", name, complaint);
    return parse_number(text).value_or(least);
  }

  [[nodiscard]] const Address& address() const { return address_; }

 private:
  Address address_;
  Tcp tcp_;
};

class Intan final : public Rig {
 public:
  Intan(Address address, Patching patching)
      : commands_(std::move(address)),
        patching_(std::move(patching)),
        channels_(intan_order(patching_.sources)) {}

  void serve(Relay& relay) override {
    commands_.connect();
    const double listed = commands_.get_number("SampleRateHertz", 1000, max_gesture_rate, relay);
    const auto rate = static_cast<float>(listed == 3333 ? 10000.0 / 3 : listed);
    IntanReader reader(patching_, rate, commands_.get("Type", relay) == "ControllerRecordUSB2");
    if (commands_.get("TCPWaveformDataOutputConnectionStatus", relay) == "Connected")
      throw BadInput("RHX's waveform port serves one program at a time, and is taken.");
    choose_channels(relay);
    shorten_writes(rate, relay);
    Tcp waveforms;
    connect(waveforms, relay);

    const std::string receiving =
        fmt::format("receiving {} from RHX at {:g} Hz", patching_.layout.text(), rate);
    std::size_t unread_bytes = 0;
    for (relay.restart(); relay.goes_on();) {
      const std::string_view bytes = waveforms.read();
      if (!waveforms.is_open()) throw BadInput("RHX has closed its waveform port.");
      unread_bytes += bytes.size();
      for (const RigBlock& block : reader.read(bytes)) {
        relay.pass(block);
        relay.rig_is(receiving);
        unread_bytes = 0;
      }
      relay.count_damage(reader.take_damaged());
      if (relay.silence_s() < rig_patience_s) continue;
      if (unread_bytes > 0)
        throw BadInput("RHX's blocks do not hold just the {} channels that were asked for.",
                       channels_.size());
      commands_.get("Type", relay);  // A cable that is pulled makes no sound either.
      relay.rig_is("RHX is set up, and sends nothing; press Run or Record in it");
      relay.restart();
    }
  }

 private:
  void choose_channels(Relay& relay) {
    for (const std::string& name : channels_) {
      if (!commands_.tell(fmt::format("get {}.TCPDataOutputEnabled", name), relay)
               .starts_with("Return:"))
        throw BadInput("RHX has no channel {}; expected a native name, as RHX shows it.", name);
    }
    std::string orders = "execute ClearAllDataOutputs";
    for (const std::string& name : channels_)
      orders += fmt::format(";set {}.TCPDataOutputEnabled true", name);
    if (const std::string refusal = commands_.tell(orders, relay); !refusal.empty())
      throw BadInput("told which channels to send, RHX says '{}'.", printable(refusal));
  }

  /// RHX refuses this while it runs, and it may be recording: it is never stopped from here.
  void shorten_writes(float rate, Relay& relay) {
    commands_.tell("set TCPNumberDataBlocksPerWrite 1", relay);
    const double blocks = commands_.get_number("TCPNumberDataBlocksPerWrite", 1, 1000, relay);
    if (blocks == 1) return;
    relay.warn(fmt::format(
        "RHX holds back {:.0f} ms at a time, and cannot change that while it runs; for a shorter "
        "delay, start the bridge first",
        1000 * blocks * IntanReader::frames_per_block / rate));
  }

  void connect(Tcp& waveforms, Relay& relay) {
    const Address address{commands_.address().host,
                          static_cast<std::uint16_t>(
                              commands_.get_number("TCPWaveformDataOutputPort", 1, 65535, relay))};
    commands_.tell("execute ConnectTCPWaveformDataOutput", relay);
    // Another of RHX's threads opens the port, a little later.
    for (int attempt = 0; attempt < 5 && relay.goes_on(); ++attempt) {
      if (!waveforms.open(address)) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    throw BadInput("no waveforms at {}; in RHX, is the host under Data Output this address?",
                   address.text());
  }

  RhxCommands commands_;
  Patching patching_;
  std::vector<std::string> channels_;
};

}  // namespace

std::unique_ptr<Rig> intan_rig(const std::string& address, Patching patching) {
  check_auxiliary_inputs(patching);
  return std::make_unique<Intan>(Address::parse(address, rhx_command_port).resolved(),
                                 std::move(patching));
}

}  // namespace syrinx
