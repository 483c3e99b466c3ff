#include "tests/support/simulated_daemon.hpp"

#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace syrinx::test {
namespace {

WallTime wall_at(double time_s) {
  constexpr std::chrono::seconds some_day{1800000000};
  return WallTime(some_day + std::chrono::round<std::chrono::nanoseconds>(
                                 std::chrono::duration<double>(time_s)));
}

}  // namespace

Message block(const std::string& address, const Signal& signal, std::int64_t index,
              SampleForm form) {
  Message message = block_message(address, {signal, std::nullopt, form});
  message.arguments[2] = index;
  return message;
}

std::vector<AcousticPath> box(double delay_ms, double level_db, std::size_t output,
                              std::size_t input) {
  const double direct = std::pow(10, level_db / 20) / std::sqrt(1.5);
  const auto delay = static_cast<std::size_t>(std::lround(48 * delay_ms));
  std::vector<AcousticPath> paths{{output, input, delay, direct}};
  for (std::size_t i = 1; i <= 8; ++i)
    paths.push_back({output, input, delay + 17 * i * i + 20, 0.55 * direct * std::pow(-0.8, i)});
  return paths;
}

CapturedLog::CapturedLog() {
  spdlog::default_logger()->sinks() = {std::make_shared<spdlog::sinks::ostream_sink_st>(text)};
}

CapturedLog::~CapturedLog() { spdlog::default_logger()->sinks().clear(); }

SimulatedDaemon::SimulatedDaemon(const Simulation& simulation)
    : played(simulation.channels),
      room(simulation.room),
      card_rate_(rate * (1 + simulation.card_ppm * 1e-6)),
      heard_(simulation.heard),
      first_wall_s_(simulation.first_wall_s),
      engine_({.rate = rate,
               .voices = simulation.policy.slots(),
               .channels = simulation.channels,
               .scheduled = 64,
               .inputs = simulation.inputs},
              period),
      controller_(engine_, simulation.policy, *this, [this] { return host; },
                  {simulation.record_sink, simulation.records,
                   [this](double time_s) { return wall_at(first_wall_s_ + time_s); },
                   [this] { return now_s_; }, simulation.record_folder}) {
  engine_.set_has_card(simulation.has_card);
  run_until(0);
}

void SimulatedDaemon::send_for(double time_s, const std::vector<Message>& messages) {
  send_bytes(encode_bundle(messages, wall_at(time_s)));
  controller_.poll(now_s_);
}

void SimulatedDaemon::send_bytes(std::span<const char> packet, const Peer& from) {
  controller_.receive(packet, from, {now_s_, wall_at(now_s_ + wall_step_s_)});
}

void SimulatedDaemon::send_element(const Element& element) {
  controller_.receive(element, rig, {now_s_, wall_at(now_s_ + wall_step_s_)});
}

void SimulatedDaemon::drop_out(double time_s, double seconds) {
  xrun_frame_ = std::llround(time_s / period_s) * Frame{period};
  xrun_s_ = seconds;
}

void SimulatedDaemon::run_until(double time_s) {
  std::vector<float> speakers(played.size() * period);
  for (; time_of(static_cast<double>(frames_)) <= time_s; frames_ += period) {
    now_s_ = time_of(static_cast<double>(frames_));
    const std::size_t width = engine_.format().inputs;
    heard_.resize(std::max(heard_.size(), (frames_ + period) * width));
    for (const AcousticPath& path : room) {
      for (std::size_t frame = std::max<std::size_t>(frames_, path.delay); frame < frames_ + period;
           ++frame)
        heard_[frame * width + path.input] +=
            static_cast<float>(path.gain) * played[path.output][frame - path.delay];
    }
    engine_.process(period, speakers, now_s_, frames_ == xrun_frame_,
                    std::span(heard_).subspan(frames_ * width, period * width));
    controller_.poll(now_s_);
    for (std::size_t i = 0; i < speakers.size(); ++i)
      played[i % played.size()].push_back(speakers[i]);
  }
  now_s_ = time_s;
}

std::vector<float> SimulatedDaemon::audio(const Peer& to) {
  std::vector<float> sound;
  for (const reply::Audio& piece : replies<reply::Audio>(to))
    sound.insert(sound.end(), piece.samples.begin(), piece.samples.end());
  return sound;
}

std::string SimulatedDaemon::errors(const Peer& to) {
  std::string text;
  for (const reply::Error& error : replies<reply::Error>(to)) text += error.reason + '\n';
  return text;
}

nlohmann::json SimulatedDaemon::status() {
  send({"/server/status", {}});
  return nlohmann::json::parse(replies<reply::Status>().back().json);
}

std::vector<std::string> SimulatedDaemon::alarms() {
  std::vector<std::string> all;
  for (const Alarm& alarm : controller_.snapshot().alarms)
    all.push_back(alarm.voice + ':' + alarm.cause);
  return all;
}

int SimulatedDaemon::count(const std::string& key) { return status().at("voices").at(0).at(key); }

void SimulatedDaemon::send(const Peer& to, std::span<const char> datagram) {
  if (to.socket == no_socket) {
    announcements.push_back(decode(datagram).at(0).message);
    return;
  }
  if (datagram[0] == '\x80') return;  // RTP
  const std::optional<Reply> reply = parse_reply(decode(datagram).at(0).message);
  if (!reply) throw std::logic_error("the daemon sent something that is no reply");
  if (std::holds_alternative<reply::Audio>(*reply))
    longest_audio_datagram = std::max(longest_audio_datagram, datagram.size());
  inboxes_[to].push_back(*reply);
}

}  // namespace syrinx::test
