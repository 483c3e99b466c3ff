// A connection to a PulseAudio server, or to PipeWire's layer for it, and the devices that it has.
#pragma once

#include <pulse/pulseaudio.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/audio/device.hpp"

namespace syrinx {

/// For one thread at a time, which runs its callbacks.
class PulseConnection {
 public:
  /// An empty name means the usual server. None is ever started.
  explicit PulseConnection(const std::string& server);

  [[nodiscard]] bool is_up() const { return pa_context_get_state(context()) == PA_CONTEXT_READY; }
  [[nodiscard]] pa_context* context() const { return context_.get(); }

  /// Waits for the server at most so long, and runs the callbacks that are then due.
  void poll(int timeout_ms);
  /// False if the server goes, or a few seconds pass, first.
  bool poll_until(const std::function<bool()>& done);

  /// Its sinks or its sources.
  std::vector<Device> devices(Direction direction, const AudioOptions& options);

  /// Runs its callbacks, until it is done or given up.
  void await(pa_operation* operation);

 private:
  struct Closer {
    void operator()(pa_mainloop* loop) const { pa_mainloop_free(loop); }
    void operator()(pa_context* context) const;
  };

  std::string server_;
  std::unique_ptr<pa_mainloop, Closer> loop_;
  std::unique_ptr<pa_context, Closer> context_;
};

/// None, if no server runs.
std::vector<Device> pulse_devices(Direction direction, const AudioOptions& options,
                                  const std::string& server = "");

/// The frames that the daemon keeps queued in the server.
std::size_t pulse_buffer_frames(const AudioOptions& options);

}  // namespace syrinx
