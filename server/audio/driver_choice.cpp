#include "server/audio/driver_choice.hpp"

#include <fmt/core.h>

#include "protocol/bad_input.hpp"
#include "server/audio/alsa_driver.hpp"
#include "server/audio/alsa_pcm.hpp"
#include "server/audio/jack_driver.hpp"
#include "server/audio/pulse_driver.hpp"
#include "server/audio/rtaudio_driver.hpp"

namespace syrinx {
namespace {

struct Cost {
  std::string text;
  bool is_slight = false;  ///< It lengthens no loop through the card, and breaks no promise.
};

Cost alsa_cost(const Wiring& wiring, const AudioOptions& options) {
  const AlsaPcm::Format format =
      AlsaPcm(wiring.output.address, Direction::output).nearest_format(options, 1);
  if (format.buffer_frames >= format.queue_frames + format.block)
    return {fmt::format(
        "{:.0f} ms, since it fills the whole of this card's buffer",
        1000.0 * static_cast<double>(format.buffer_frames - format.queue_frames + format.block) /
            format.rate)};
  if (!wiring.input) return {"a period, by which it renders ahead", true};
  if (!wiring.has_two_clocks() &&
      (wiring.output.address == "default" || wiring.input->address == "default"))
    return {"two periods and at least 3 ms more from an input to an output"};
  return {"a period more from an input to an output"};
}

/// docs/performance.md has the measurements.
Cost rtaudio_cost(const Wiring& wiring, const AudioOptions& options) {
  switch (wiring.output.transport) {
    case Transport::alsa:
      return alsa_cost(wiring, options);
    case Transport::jack:
      return wiring.input ? Cost{"a period more from an input to an output"}
                          : Cost{"nothing", true};
    default:
      return {"experiments, since it lets PulseAudio remix and move its sound"};
  }
}

std::unique_ptr<Driver> open_through_rtaudio(const Wiring& wiring, const AudioOptions& options) {
  switch (wiring.output.transport) {
    case Transport::alsa:
      return open_alsa_through_rtaudio(wiring, options);
    case Transport::jack:
      return open_jack_through_rtaudio(wiring, options);
    default:
      return open_pulse_through_rtaudio(wiring, options);
  }
}

#ifdef SYRINX_NATIVE_DRIVERS
constexpr bool has_native_drivers = true;

std::unique_ptr<Driver> open_natively(const Wiring& wiring, const AudioOptions& options) {
  switch (wiring.output.transport) {
    case Transport::alsa:
      return open_through_alsa_lib(wiring, options);
    case Transport::jack:
      return open_through_libjack(wiring, options);
    default:
      return open_through_libpulse(wiring, options);
  }
}
#else
constexpr bool has_native_drivers = false;

std::unique_ptr<Driver> open_natively(const Wiring& /*wiring*/, const AudioOptions& /*options*/) {
  throw BadInput("this daemon was built with RtAudio alone: expected --driver auto or rtaudio");
}
#endif

}  // namespace

std::unique_ptr<Driver> open_through_a_library(const Wiring& wiring, const AudioOptions& options) {
  const bool may_choose = options.driver == "auto" && has_native_drivers;
  Cost cost = rtaudio_cost(wiring, options);
  std::unique_ptr<Driver> driver;
  try {
    if (may_choose ? cost.is_slight : options.driver != "native")
      driver = open_through_rtaudio(wiring, options);
  } catch (const std::runtime_error& error) {
    if (!may_choose) throw;
    cost.text = fmt::format("the device: {}", error.what());
  }
  if (!driver) driver = open_natively(wiring, options);
  driver->set_rtaudio_cost(std::move(cost.text));
  return driver;
}

}  // namespace syrinx
