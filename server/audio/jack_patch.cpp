#include "server/audio/jack_patch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

JackPatch& patch_at(void* pointer) { return *static_cast<JackPatch*>(pointer); }

/// For up to two seconds.
template <class Condition>
void await_jack(Condition condition) {
  for (int waits = 0; waits < 400 && !condition(); ++waits)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

}  // namespace

std::string jack_port_label(Direction direction, std::size_t channel) {
  return fmt::format("{} {}", direction == Direction::output ? "outport" : "inport", channel);
}

JackPatch::JackPatch(Driver& driver, const char* name,
                     std::function<void(jack_nframes_t)> on_period)
    : driver_(&driver), on_period_(std::move(on_period)), client_(join_jack(name)) {
  if (!client_) throw BadInput("its server does not answer");
  set_callbacks();
}

JackPatch::Graph JackPatch::wire(const std::vector<std::string>& outputs,
                                 const std::vector<std::string>& inputs) {
  if (jack_activate(client()) != 0) throw BadInput("its server refuses a new client");
  const Wiring& wiring = driver_->wiring();
  const std::vector<std::string>& speakers = wiring.output.channel_names;
  const std::vector<std::string> sources = wiring.input.value_or(Device{}).channel_names;
  for (std::size_t i = 0; i < outputs.size(); ++i)
    links_.push_back({port_called(outputs[i]), port_called(speakers.at(i))});
  for (std::size_t i = 0; i < inputs.size(); ++i)
    links_.push_back({port_called(inputs[i]), port_called(sources.at(i))});
  is_wired_ = true;
  for (std::size_t i = 0; i < outputs.size(); ++i) connect(outputs[i], speakers[i]);
  for (std::size_t i = 0; i < inputs.size(); ++i) connect(sources[i], inputs[i]);

  // PipeWire changes its period for a new client only once that runs.
  like_periods_ = 0;
  await_jack([this] { return like_periods_ >= 4; });
  if (like_periods_ == 0) throw BadInput("it opened, but asks for no audio");
  is_settled_ = true;
  return {static_cast<int>(rate_), block_, jack_latency(links_.front().device, Direction::output),
          inputs.empty() ? 0 : jack_latency(links_.back().device, Direction::input)};
}

bool JackPatch::leave() const { return jack_deactivate(client()) == 0; }

/// PipeWire tells one client of another's ports a little later.
jack_port_t* JackPatch::port_called(const std::string& name) const {
  jack_port_t* port = nullptr;
  await_jack([&] { return (port = jack_port_by_name(client(), name.c_str())) != nullptr; });
  if (port == nullptr) throw BadInput("its port '{}' has gone", name);
  return port;
}

void JackPatch::connect(const std::string& from, const std::string& to) const {
  const int error = jack_connect(client(), from.c_str(), to.c_str());
  if (error != 0 && error != EEXIST) throw BadInput("'{}' cannot be wired to '{}'", from, to);
}

void JackPatch::set_callbacks() {
  jack_set_process_callback(
      client(), [](jack_nframes_t frames, void* own) { return patch_at(own).on_period(frames), 0; },
      this);
  jack_set_xrun_callback(
      client(), [](void* own) { return patch_at(own).driver_->report_dropout(), 0; }, this);
  jack_on_shutdown(
      client(), [](void* own) { patch_at(own).driver_->fail("JACK's server has stopped"); }, this);
  jack_set_port_registration_callback(
      client(),
      [](jack_port_id_t port, int is_new, void* own) {
        if (is_new == 0) patch_at(own).on_port_gone(port);
      },
      this);
  jack_set_port_connect_callback(
      client(),
      [](jack_port_id_t one, jack_port_id_t other, int is_new, void* own) {
        patch_at(own).on_connection(one, other, is_new != 0);
      },
      this);
}

/// PipeWire can change the rate and keep the period.
void JackPatch::on_period(jack_nframes_t frames) {
  const jack_nframes_t rate = jack_get_sample_rate(client());
  const bool is_like = frames == block_ && rate == rate_;
  if (!is_settled_) {
    like_periods_ = is_like ? like_periods_ + 1 : 1;
    block_ = frames;
    rate_ = rate;
  } else if (!is_like) {
    driver_->fail(rate != rate_ ? "JACK has changed its rate" : "JACK has changed its period");
  }
  if (on_period_) on_period_(frames);
}

void JackPatch::on_port_gone(jack_port_id_t id) {
  if (is_wired_ && std::ranges::count(links_, jack_port_by_id(client(), id), &Link::device) > 0)
    driver_->fail("its ports have left JACK");
}

/// A person may wire the daemon as they please. It is only told of.
void JackPatch::on_connection(jack_port_id_t from_id, jack_port_id_t to_id, bool is_new) {
  if (!is_wired_) return;
  const jack_port_t* from = jack_port_by_id(client(), from_id);
  const jack_port_t* to = jack_port_by_id(client(), to_id);
  const auto joins = [&](const jack_port_t* port) { return port == from || port == to; };
  const bool is_ours = std::ranges::any_of(links_, joins, &Link::own);
  const bool as_wired = std::ranges::any_of(
      links_, [&](const Link& link) { return joins(link.own) && joins(link.device); });
  if (is_ours && as_wired != is_new) driver_->report_rewiring();
}

}  // namespace syrinx
