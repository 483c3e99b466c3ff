// The two threads for real, as fast as they can go. ThreadSanitizer and RealtimeSanitizer watch it.
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <random>
#include <thread>

#include "server/audio/audio_callback.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/microphone.hpp"
#include "tests/support/simulated_daemon.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::threads_test {
namespace {

/// Checks that a voice which runs throughout reaches its subscriber whole and in order.
struct Witness final : Outbox {
  void send(const Peer& /*to*/, std::span<const char> datagram) override {
    const std::optional<Reply> reply = parse_reply(decode(datagram).at(0).message);
    const auto* audio = reply ? std::get_if<reply::Audio>(&*reply) : nullptr;
    if (audio == nullptr || audio->voice != "witness") return;
    if (sound.empty()) first = audio->index;
    EXPECT_EQ(audio->index, first + std::ssize(sound));
    sound.insert(sound.end(), audio->samples.begin(), audio->samples.end());
  }

  std::int32_t first = 0;
  std::vector<float> sound;
};

/// Between them, these reach every kind of command and notice.
Message any_message(std::mt19937& random, std::int64_t ms) {
  const std::string voice = std::to_string(random() % 20);
  const auto to = [&](const char* verb, std::vector<Argument> arguments) {
    return Message{voice_address(voice, verb), std::move(arguments)};
  };
  const std::vector<Message> messages{to("gesture", {-0.15F, -0.5F, -1, -12}),
                                      to("pitch2", {800}),
                                      to("set", {"preset", "sitt2010"}),
                                      to("set", {"trachea_cm", 7}),
                                      to("set", {"hold_s", 0.001}),
                                      to("set", {"output", "all"}),
                                      to("subscribe", {}),
                                      to("unsubscribe", {}),
                                      to("set", {"input_sound", 1}),
                                      to("set", {"input_emg_right", 2}),
                                      to("set", {"input_sound", "none"}),
                                      to("set", {"shift_cents", static_cast<int>(ms % 200)}),
                                      to("set", {"delay_ms", static_cast<int>(ms % 50)}),
                                      to("set", {"mask_db", -40}),
                                      to("set", {"path", ms % 3 == 0 ? "model" : "direct"}),
                                      to("set", {"gain_db", 60}),
                                      to("set", {"sound_timbre", "follow"}),
                                      to("band3", {-20}),
                                      to("trigger", {}),
                                      to("sing", {ms % 2 == 0 ? "cpg" : "pendulums"}),
                                      to("set", {"preset", "gardner2001"}),
                                      to("set", {"model", std::string(model_facts[ms % 4].name)}),
                                      to("status", {}),
                                      to("pause", {}),
                                      to("resume", {}),
                                      to("resume", {}),
                                      to("resume", {}),
                                      to("stop", {})};
  if (random() % 2 == 0) return messages[random() % messages.size()];
  const auto first_ms = ms + static_cast<std::int64_t>(random() % 30);
  if (voice.size() == 2)
    return block(voice_address(voice, "stream"), whistle(2000, 0.004, 32000), 32 * first_ms);
  return block(voice_address(voice, "stream"), steady("pitch", {2000}, 0.004), first_ms);
}

TEST(Threads, AVoiceComesThroughWholeWhileOthersComeAndGo) {
  constexpr Frame frames = 96000;
  spdlog::set_level(spdlog::level::off);
  VoicePolicy policy;
  Motif motif{{}, std::vector(100, Gesture{singing_alpha, -1, 1}), 1000, 20, 0.5, 10};
  for (int ms = 0; ms < 100; ++ms) motif.pressure.push_back(static_cast<float>(ms % 2));
  for (const char* name : {"0", "1", "2", "3"}) {
    ExperimentConfig design{.triggers = {{.window = 2}},
                            .alterations = {{100, 3, -3}},
                            .duration_ms = 9,
                            .pulse_output = 2};
    if (*name == '0') {
      design.triggers[0].on = Prompt::osc;
      design.alterations[0].direct = 1;
      design.stimuli = {{std::make_shared<KeptFile>(), false, 1,
                         std::make_shared<std::vector<float>>(100, 0.1F), 48000}};
      design.stimuli_of[0] = {0};
    }
    if (*name == '1')
      design.triggers[0] = {.judged_ms = 1, .rule = {{true, true, 50}}, .window = 2};
    if (*name == '2') {
      DetectorModel eager = whistle_detector();
      eager.layers[2].biases[0] = 20;
      design.detector = std::make_shared<DetectorModel>(eager);
      design.triggers[0] = {.label = "a",
                            .judged_ms = 24,
                            .pitch_span = {{8, 24}},
                            .rule = {{true, true, 50, true}},
                            .window = 2};
    }
    policy.experiments[name] = std::make_shared<ExperimentConfig>(design);
    policy.named[name].input_pressure = *name == '3' ? 1 : 0;
    policy.named[name].motif = &motif;
    policy.named[name].output = no_output;
  }
  policy.named["0"].output = 1;
  std::size_t trials = 0;
  std::optional<Recorder> recorder(std::in_place, [&](const std::vector<Entry>& entries) {
    for (const Entry& entry : entries) {
      const auto* line = std::get_if<LogLine>(&entry.what);
      trials += line != nullptr && line->as<event::Trial>() != nullptr ? 1 : 0;
    }
    return "";
  });
  LiveEngine engine({.voices = policy.slots(), .channels = 2, .scheduled = 8, .inputs = 2}, 64);
  const int wakeup = eventfd(0, EFD_NONBLOCK);
  AudioCallback thread(engine, wakeup);
  Witness witness;
  std::optional<Controller> controller(
      std::in_place, engine, policy, witness,
      [&] {
        return HostStatus{{}, {}, thread.has_run(), {}, {}, {}, thread.xruns(), thread.load()};
      },
      RecordContext{&*recorder, true, [](double) { return WallTime(); }, [] { return 0.0; }});
  const WallTime wall{std::chrono::seconds(1800000000)};
  controller->receive(encode(Message{"/voice/witness/subscribe", {}}), rig, {0, wall});
  controller->receive(encode(Message{"/voice/witness/pitch", {1500}}), rig, {0, wall});

  // Relaxed, so that the pacing orders nothing and the queues alone must.
  std::atomic<Frame> allowed = 0;
  std::jthread driver([&] {
    std::array<float, 128> speakers{};
    std::array<float, 128> inputs{};
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = static_cast<float>(i % 32) / 64;
    for (Frame frame = 0; frame < frames; frame += 64) {
      while (frame > allowed.load(std::memory_order_relaxed)) std::this_thread::yield();
      thread.run_period(64, speakers, static_cast<double>(frame) / 48000, frame % 6400 == 0,
                        inputs);
    }
  });
  std::mt19937 random(1);
  for (Frame frame = 0; frame < frames; frame = engine.frames_rendered()) {
    const double now_s = static_cast<double>(frame) / 48000;
    const std::vector<Message> messages{any_message(random, frame / 48),
                                        any_message(random, frame / 48)};
    controller->receive(encode_bundle(messages, wall + std::chrono::milliseconds(random() % 3 * 5)),
                        rig, {now_s, wall});
    controller->poll(now_s);
    allowed.store(std::min(allowed.load(std::memory_order_relaxed) + 16, frame + 640),
                  std::memory_order_relaxed);
  }
  driver.join();
  controller->poll(2);

  controller.reset();
  recorder.reset();
  EXPECT_GT(trials, 5);
  ASSERT_EQ(witness.sound.size(), frames);
  const Spectrum spectrum(between(witness.sound, 0.1, 2));
  EXPECT_NEAR(spectrum.pitch_hz(), 1500, 1);
  EXPECT_LT(decibels(spectrum.highest_stray(spectrum.pitch_hz()) / spectrum.near(4500)), -60);
  EXPECT_EQ(thread.xruns(), 15);
  eventfd_t rings = 0;
  eventfd_read(wakeup, &rings);
  EXPECT_EQ(rings, frames / 64);
  close(wakeup);
}

}  // namespace
}  // namespace syrinx::test::threads_test
