#include "server/audio/pulse_guard.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

/// A device, and whether one of this process's streams is on another.
struct Whereabouts {
  std::uint32_t device = PA_INVALID_INDEX;
  pa_usec_t latency = 0;
  bool has_stray = false;
};

/// Two containers can give their daemons one number.
bool is_ours(const pa_proplist* stream) {
  const auto says = [&](const char* key, std::string_view wanted) {
    const char* value = pa_proplist_gets(stream, key);
    return value != nullptr && value == wanted;
  };
  std::array<char, 256> host{};
  pa_get_host_name(host.data(), host.size());
  return says(PA_PROP_APPLICATION_PROCESS_ID, std::to_string(getpid())) &&
         says(PA_PROP_APPLICATION_PROCESS_HOST, host.data());
}

template <class Info>
void note_device(pa_context* /*context*/, const Info* info, int /*is_last*/, void* into) {
  if (info != nullptr) *static_cast<Whereabouts*>(into) = {info->index, info->configured_latency};
}

template <class Info, std::uint32_t Info::* Device>
void note_stream(pa_context* /*context*/, const Info* info, int /*is_last*/, void* into) {
  auto& seen = *static_cast<Whereabouts*>(into);
  if (info != nullptr && info->*Device != PA_INVALID_INDEX && info->*Device != seen.device &&
      is_ours(info->proplist))
    seen.has_stray = true;
}

}  // namespace

PulseGuard::PulseGuard(Driver& driver, AudioOptions options)
    : driver_(&driver), options_(std::move(options)), connection_(driver.wiring().output.server) {
  if (!connection_.is_up()) throw BadInput("its server does not answer");
  pa_context_set_subscribe_callback(
      connection_.context(),
      [](pa_context* /*context*/, pa_subscription_event_type_t /*event*/, std::uint32_t /*index*/,
         void* own) { static_cast<PulseGuard*>(own)->has_news_ = true; },
      this);
  connection_.await(
      pa_context_subscribe(connection_.context(), PA_SUBSCRIPTION_MASK_ALL, nullptr, nullptr));
  if (const char* fault = check()) throw BadInput("{}", fault);
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void PulseGuard::run(const std::stop_token& stop) {
  constexpr double routine_s = 1;  // A change of the sink's latency is no news to the server.
  for (double due_s = 0; !stop.stop_requested() && driver_->fault() == nullptr;) {
    if (!has_news_) connection_.poll(20);
    if (!has_news_ && connection_.is_up() && steady_seconds() < due_s) continue;
    has_news_ = false;
    due_s = steady_seconds() + routine_s;
    if (const char* fault = check()) driver_->fail(fault);
  }
}

const char* PulseGuard::check() {
  const Wiring& wiring = driver_->wiring();
  const char* fault = check(wiring.output, Direction::output);
  if (fault == nullptr && wiring.input) fault = check(*wiring.input, Direction::input);
  if (fault == nullptr) fault = check_streams();
  return connection_.is_up() ? fault : "PulseAudio's server has stopped";
}

/// A sink that is one part of a card is moved whole when the card goes, with its streams in it.
const char* PulseGuard::check(const Device& device, Direction direction) {
  const std::vector<Device> present = connection_.devices(direction, options_);
  const auto found = std::ranges::find(present, device.address, &Device::address);
  if (found == present.end()) return "PulseAudio has taken its sink or source away";
  if (found->place != device.place || found->channel_names != device.channel_names)
    return "PulseAudio has moved its sink or source to another card, or changed its channels";
  return nullptr;
}

const char* PulseGuard::check_streams() {
  const Wiring& wiring = driver_->wiring();
  pa_context* context = connection_.context();
  Whereabouts sink;
  Whereabouts source;
  connection_.await(pa_context_get_sink_info_by_name(context, wiring.output.address.c_str(),
                                                     note_device<pa_sink_info>, &sink));
  connection_.await(pa_context_get_sink_input_info_list(
      context, note_stream<pa_sink_input_info, &pa_sink_input_info::sink>, &sink));
  if (wiring.input) {
    connection_.await(pa_context_get_source_info_by_name(context, wiring.input->address.c_str(),
                                                         note_device<pa_source_info>, &source));
    connection_.await(pa_context_get_source_output_info_list(
        context, note_stream<pa_source_output_info, &pa_source_output_info::source>, &source));
  }
  sink_frames_ = std::max<std::size_t>(sink.latency * options_.rate / 1000000, options_.block);
  return sink.has_stray || source.has_stray ? "PulseAudio has moved its stream to another device"
                                            : nullptr;
}

}  // namespace syrinx
