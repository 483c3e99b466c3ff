// Wires the daemon's ports to a device's by their exact names, and watches over that.
#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <vector>

#include "server/audio/driver.hpp"
#include "server/audio/jack_devices.hpp"

namespace syrinx {

/// As `outport 0`.
std::string jack_port_label(Direction direction, std::size_t channel);

/// A client of JACK. It fails its driver if the server stops, changes its rate or period, or loses
/// the device. Every method throws BadInput.
class JackPatch {
 public:
  struct Graph {
    int rate;
    std::size_t block, output_latency, input_latency;
  };

  /// `on_period` runs on JACK's thread, and is given the period's frames.
  JackPatch(Driver& driver, const char* name, std::function<void(jack_nframes_t)> on_period = {});

  [[nodiscard]] jack_client_t* client() const { return client_.get(); }
  /// Takes the whole names of the daemon's ports, which may be another client's.
  Graph wire(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
  /// False if the server did not answer.
  bool leave() const;

 private:
  /// One of the daemon's ports, and the device's port that it is wired to.
  struct Link {
    jack_port_t* own;
    jack_port_t* device;
  };

  void set_callbacks();
  void connect(const std::string& from, const std::string& to) const;
  jack_port_t* port_called(const std::string& name) const;
  void on_period(jack_nframes_t frames);
  void on_port_gone(jack_port_id_t id);
  void on_connection(jack_port_id_t from_id, jack_port_id_t to_id, bool is_new);

  Driver* driver_;
  std::function<void(jack_nframes_t)> on_period_;
  std::vector<Link> links_;
  std::atomic<bool> is_wired_ = false, is_settled_ = false;
  std::atomic<jack_nframes_t> rate_ = 0, block_ = 0, like_periods_ = 0;
  JackClient client_;  ///< Last, so that its threads end first.
};

}  // namespace syrinx
