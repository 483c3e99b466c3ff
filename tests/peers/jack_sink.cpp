// A JACK device with no hardware: jack_sink NAME CHANNELS writes what its ports are played, as
// interleaved floats, to standard output.
#include <jack/jack.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <vector>

namespace {

struct Sink {
  std::vector<jack_port_t*> ports;
  std::vector<float> frames;
};

int write_period(jack_nframes_t count, void* pointer) {
  auto& [ports, frames] = *static_cast<Sink*>(pointer);
  frames.resize(count * ports.size());
  for (std::size_t channel = 0; channel < ports.size(); ++channel) {
    const auto* samples = static_cast<const float*>(jack_port_get_buffer(ports[channel], count));
    for (std::size_t i = 0; i < count; ++i) frames[i * ports.size() + channel] = samples[i];
  }
  return write(STDOUT_FILENO, frames.data(), frames.size() * sizeof(float)) < 0 ? 1 : 0;
}

}  // namespace

int main(int argc, char** argv) {
  sigset_t stops;
  sigemptyset(&stops);
  sigaddset(&stops, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stops, nullptr);
  jack_client_t* client =
      argc == 3 ? jack_client_open(argv[1], JackNoStartServer, nullptr) : nullptr;
  if (client == nullptr) return 1;
  Sink sink;
  for (int channel = 1; channel <= std::stoi(argv[2]); ++channel) {
    sink.ports.push_back(jack_port_register(client, ("in_" + std::to_string(channel)).c_str(),
                                            JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0));
  }
  jack_set_process_callback(client, write_period, &sink);
  jack_activate(client);
  int received = 0;
  sigwait(&stops, &received);
  return jack_client_close(client);
}
