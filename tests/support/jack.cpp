#include "tests/support/jack.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace syrinx::test {
namespace {

jack_client_t* connect() {
  jack_set_error_function([](const char* /*text*/) {});
  return jack_client_open("recorder", JackNoStartServer, nullptr);
}

}  // namespace

/// JACK's registry has room for eight names, and a server that is killed keeps its place. So there
/// is one name for each build.
std::string hide_sound_systems() {
  std::string name = "syrinx-" + std::to_string(std::hash<std::string>()(PROGRAM_FOLDER) % 100000);
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread has started
  setenv("JACK_DEFAULT_SERVER", name.c_str(), 1);
  setenv("JACK_NO_AUDIO_RESERVATION", "1", 1);
  setenv("PULSE_SERVER", "unix:/dev/null", 1);
  setenv("ALSA_CONFIG_PATH", "/dev/null", 1);
  // NOLINTEND(concurrency-mt-unsafe)
  return name;
}

JackServer::JackServer(int rate, int period)
    : name_(hide_sound_systems()),
      process_({"jackd", "-n", name_, "-d", "dummy", "-r", std::to_string(rate), "-p",
                std::to_string(period)}) {
  wait_until(
      [this] {
        if (!process_.running()) throw std::runtime_error("jackd did not start: " + process_.err());
        jack_client_t* client = connect();
        return client != nullptr && jack_client_close(client) == 0;
      },
      "jackd");
}

JackPlayer::JackPlayer(const std::string& port, std::vector<float> sound)
    : client_(connect()), sound_(std::move(sound)) {
  if (client_ == nullptr) throw std::runtime_error("cannot join JACK");
  output_ = jack_port_register(client_, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
  jack_set_process_callback(client_, play, this);
  if (jack_activate(client_) != 0 ||
      jack_connect(client_, jack_port_name(output_), port.c_str()) != 0) {
    jack_client_close(client_);
    throw std::runtime_error("cannot play into " + port);
  }
}

JackPlayer::~JackPlayer() { jack_client_close(client_); }

int JackPlayer::play(jack_nframes_t frames, void* self) {
  auto& player = *static_cast<JackPlayer*>(self);
  std::generate_n(static_cast<float*>(jack_port_get_buffer(player.output_, frames)), frames,
                  [&] { return player.sound_[player.played_++ % player.sound_.size()]; });
  return 0;
}

JackCable::JackCable(const std::string& from, const std::string& to, std::size_t delay)
    : client_(connect()), ring_(delay) {
  if (client_ == nullptr) throw std::runtime_error("cannot join JACK");
  input_ = jack_port_register(client_, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  output_ = jack_port_register(client_, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
  jack_set_process_callback(client_, carry, this);
  jack_activate(client_);
  wait_until([&] { return jack_connect(client_, from.c_str(), jack_port_name(input_)) == 0; },
             from);
  wait_until([&] { return jack_connect(client_, jack_port_name(output_), to.c_str()) == 0; }, to);
}

JackCable::~JackCable() { jack_client_close(client_); }

int JackCable::carry(jack_nframes_t frames, void* self) {
  auto& cable = *static_cast<JackCable*>(self);
  const auto* in = static_cast<const float*>(jack_port_get_buffer(cable.input_, frames));
  auto* out = static_cast<float*>(jack_port_get_buffer(cable.output_, frames));
  for (jack_nframes_t i = 0; i < frames; ++i)
    out[i] = std::exchange(cable.ring_[cable.carried_++ % cable.ring_.size()], in[i]);
  return 0;
}

JackRecorder::JackRecorder(const std::string& port, double seconds) : client_(connect()) {
  if (client_ == nullptr) throw std::runtime_error("cannot join JACK");
  rate_ = jack_get_sample_rate(client_);
  period_ = jack_get_buffer_size(client_);
  period_starts_.resize(static_cast<std::size_t>(seconds * static_cast<double>(rate_)) / period_);
  samples_.resize(period_starts_.size() * period_);
  input_ = jack_port_register(client_, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  jack_set_process_callback(client_, record, this);
  jack_set_xrun_callback(
      client_, [](void* xruns) { return ++*static_cast<std::atomic<int>*>(xruns), 0; }, &xruns_);
  if (jack_activate(client_) != 0 ||
      jack_connect(client_, port.c_str(), jack_port_name(input_)) != 0) {
    jack_client_close(client_);
    throw std::runtime_error("cannot record " + port);
  }
}

JackRecorder::~JackRecorder() { jack_client_close(client_); }

/// A callback can be late but not early, and a dropout only puts later ones back. So the earliest
/// of the next few, counted back by whole periods, stands for a card's steady crystal.
JackRecorder::TimePoint JackRecorder::time_of(std::size_t sample) const {
  constexpr std::size_t periods_ahead = 64;
  const std::size_t end = std::min(sample / period_ + periods_ahead, size_.load() / period_);
  TimePoint earliest = TimePoint::max();
  for (std::size_t period = sample / period_; period < end; ++period) {
    const auto ahead = static_cast<std::int64_t>(period * period_ - sample);
    earliest = std::min(earliest, period_starts_[period] -
                                      std::chrono::nanoseconds(ahead * std::nano::den /
                                                               static_cast<std::int64_t>(rate_)));
  }
  return earliest;
}

int JackRecorder::record(jack_nframes_t frames, void* self) {
  auto& recorder = *static_cast<JackRecorder*>(self);
  const std::size_t size = recorder.size_.load();
  if (size == recorder.samples_.size()) return 0;
  recorder.period_starts_[size / frames] = std::chrono::steady_clock::now();
  std::copy_n(static_cast<const float*>(jack_port_get_buffer(recorder.input_, frames)), frames,
              &recorder.samples_[size]);
  recorder.size_.store(size + frames);
  return 0;
}

}  // namespace syrinx::test
