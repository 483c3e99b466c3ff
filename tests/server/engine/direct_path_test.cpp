// The direct path, offline: its shift, its delay, and what acts on it.
#include "server/engine/path_rules.hpp"
#include "server/experiment_files/stimulus_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/microphone.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::direct_path_test {
namespace {

constexpr std::size_t own_delay = 60 + 12;  // The shifter's, and the resampler's.

VoiceSettings direct(SettingList more = {}) {
  more.push_back({"path", "direct"});
  return VoiceSettings(more);
}

std::vector<float> heard(const Signal& sound, const SettingList& more = {}) {
  return render_offline(sound, direct(more), 48000).sound;
}

/// Of the sound's energy.
double centre_ms(Wave sound) {
  double moment = 0;
  double energy = 0;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    moment += static_cast<double>(i) * sound[i] * sound[i];
    energy += sound[i] * sound[i];
  }
  return moment / energy / 48;
}

TEST(DirectPath, UnalteredItIsTheInputDelayedToTheBit) {
  const Signal song = stacks(0.6);
  for (const auto& [more, delay] :
       std::vector<std::pair<SettingList, std::size_t>>{{{}, own_delay},
                                                        {{{"delay_ms", 10.0}}, own_delay + 480},
                                                        {{{"direct_delay_ms", 3.0}}, 144}}) {
    std::vector<float> wanted(delay);
    wanted.insert(wanted.end(), song.samples.begin(),
                  song.samples.end() - static_cast<std::ptrdiff_t>(delay));
    EXPECT_TRUE(heard(song, more) == wanted) << delay;
  }
}

TEST(DirectPath, AnyRateIsPlayedCleanly) {
  for (const float rate : {16000.0F, 32000.0F, 44150.0F, 96000.0F, 192000.0F}) {
    const std::vector<float> sound = heard(whistle(5000, 0.5, rate));
    const Spectrum spectrum(between(sound, 0.1, 0.5));
    EXPECT_NEAR(cents(spectrum.pitch_hz(), 5000), 0, 0.1) << rate;
    EXPECT_NEAR(decibels(rms(between(sound, 0.1, 0.5)) / (0.1 / std::numbers::sqrt2)), 0, 0.05)
        << rate;
    EXPECT_LT(decibels(spectrum.highest_stray(5000) / spectrum.near(5000)), -60) << rate;
  }
  EXPECT_LT(peak(between(heard(whistle(35000, 0.2, 96000)), 0.1, 0.2)), 1e-4);
}

TEST(DirectPath, AShiftIsTrueInPitchAndLevel) {
  for (const double shift : {-1200, -300, -100, -25, 25, 100, 300, 1200}) {
    for (const double hz : {450, 1130, 3000, 7000}) {
      const std::vector<float> sound = heard(whistle(hz, 0.5), {{"shift_cents", shift}});
      EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.5)), hz), shift, 1) << hz;
      EXPECT_NEAR(decibels(rms(between(sound, 0.1, 0.5)) / (0.1 / std::numbers::sqrt2)), 0, 0.3)
          << shift << ' ' << hz;
    }
  }
}

TEST(DirectPath, AShiftMovesItsDelayByLessThanAMillisecond) {
  const Signal song = stacks(2.03);
  const std::vector<float> unshifted = heard(song);
  for (const double shift : {-300, -100, -25, 25, 100, 300}) {
    const std::vector<float> shifted = heard(song, {{"shift_cents", shift}});
    for (int note = 0; note < 20; ++note) {
      const auto centre = [note](Wave sound) {
        return centre_ms(between(sound, 0.02 + 0.1 * note, 0.12 + 0.1 * note));
      };
      EXPECT_NEAR(centre(shifted), centre(unshifted), 1) << shift << " cents, note " << note;
    }
  }
}

TEST(DirectPath, HowTheInputIsCutChangesNoBit) {
  const Signal song = stacks(0.4, 44100);
  const std::vector<float> whole = heard(song, {{"shift_cents", -100.0}});
  for (const std::size_t size : {1, 7, 441}) {
    OfflineVoice voice(direct({{"shift_cents", -100.0}}), song.rate, 48000);
    std::vector<float> sound;
    for (std::size_t first = 0; first < song.frames(); first += size)
      std::ranges::copy(voice.render(song.slice(first, size)), std::back_inserter(sound));
    EXPECT_TRUE(sound == whole) << size;
  }
}

TEST(DirectPath, GainMuteNoiseAndTheCeilingActOnIt) {
  const auto level = [](const SettingList& more) {
    return peak(between(heard(stacks(0.3), more), 0.1, 0.3));
  };
  EXPECT_NEAR(decibels(level({{"gain_db", -20.0}}) / level({})), -20, 0.01);
  EXPECT_EQ(level({{"mute", "both"}}), 0);
  EXPECT_NEAR(decibels(level({{"gain_db", 40.0}, {"ceiling_db", -30.0}, {"howl_guard", "off"}})),
              -30, 0.01);
  EXPECT_NEAR(
      decibels(rms(between(heard(stacks(0.3), {{"mute", "both"}, {"mask_db", -30.0}}), 0.1, 0.3))),
      -30, 0.2);
}

std::vector<float> through_every_change(const char* timbre) {
  const Signal tone = whistle(500, 1.2);
  OfflineVoice voice(VoiceSettings(SettingList{{"sound_timbre", timbre}}), 48000, 48000);
  std::vector<float> sound;
  const SettingList changes{{"gain_db", 0.0},        {"path", "direct"},   {"shift_cents", 100.0},
                            {"shift_cents", -100.0}, {"shift_cents", 0.0}, {"direct_delay_ms", 4.3},
                            {"gain_db", -10.0},      {"delay_ms", 7.1},    {"mute", "both"},
                            {"mute", "none"},        {"path", "model"},    {"path", "direct"}};
  for (std::size_t i = 0; i < changes.size(); ++i) {
    voice.change(check_setting(changes[i].key, changes[i].value));
    std::ranges::copy(voice.render(tone.slice(4800 * i, 4800)), std::back_inserter(sound));
  }
  return sound;
}

TEST(DirectPath, NoChangeOfSettingClicks) {
  const std::vector<float> sound = through_every_change("fixed");
  // The model's own pulses are rough, so only what the direct path adds can be bounded closely.
  EXPECT_LT(roughness(between(sound, 0.106, 0.999)), 0.001);
  EXPECT_LT(roughness(between(sound, 0.1, 1.2)), 1.1 * roughness(between(sound, 0.05, 0.1)));
  const std::vector<float> followed = through_every_change("follow");
  EXPECT_LT(roughness(between(followed, 0.106, 0.999)), 0.001);
  EXPECT_LT(roughness(between(followed, 0.1, 1.2)), 1.1 * roughness(between(sound, 0.05, 0.1)));
}

struct Trials final : EngineSink {
  Trials(const Config& config, const Signal& song) {
    Experiment experiment(with_stimuli_at(*config.experiments.at("a"), 48000), 48000);
    OfflineVoice voice(config.settings_of("a"), song.rate, 48000, supported_kernels().front(),
                       {.experiment = &experiment, .observer = this, .may_hear_itself = false});
    sound = render_offline(song, voice).sound;
  }
  void on_event(Slot /*voice*/, const Event& event) override {
    if (const auto* trial = std::get_if<event::Trial>(&event.what))
      began.emplace_back(event.at, *trial);
  }

  std::vector<std::pair<Frame, event::Trial>> began;
  std::vector<float> sound;
};

Config direct_config(const Folder& folder, const std::string& experiment,
                     const char* path = "direct") {
  return read_config(folder.write(
      "rig.toml",
      fmt::format("[voice.a]\npath = '{}'\n[voice.a.experiment]\n{}", path, experiment)));
}

TEST(DirectPath, BothPathsHaveTheSameTrials) {
  const Folder folder;
  const char* experiment =
      "until = 'syllable'\ncatch_share = 0.3\ntrigger = {after_onset_ms = 15, min_hz = 550, max_hz "
      "= 650}\nalteration.shift_cents = 100";
  const Trials real(direct_config(folder, experiment), stacks(1));
  const Trials copied(direct_config(folder, experiment, "model"), stacks(1));
  ASSERT_EQ(real.began.size(), 10);
  for (std::size_t i = 0; i < real.began.size(); ++i) {
    const auto& [frame, trial] = real.began[i];
    EXPECT_EQ(frame, copied.began.at(i).first);
    EXPECT_NEAR(cents(pitch_hz(Wave(real.sound).subspan(frame + 300, 1400)), 600),
                trial.is_catch ? 0 : 100, 8)
        << i;
  }
}

TEST(DirectPath, ATrialSwitchesToTheModelAtTheSameLevel) {
  const Folder folder;
  const Signal tone = whistle(3000, 0.5);
  const Trials trials(
      direct_config(folder,
                    "duration_ms = 100\ntrigger.after_onset_ms = 200\nalteration.path = 'model'"),
      tone);
  const Wave sound = trials.sound;
  const std::vector<float> copy = render_offline(tone, {}, 48000).sound;
  EXPECT_GT(correlation(between(sound, 0.22, 0.29), between(copy, 0.22, 0.29)), 0.9999);
  EXPECT_NEAR(decibels(rms(between(sound, 0.22, 0.29)) / rms(between(sound, 0.1, 0.19))), 0, 1);
  EXPECT_EQ(sound[20000], tone.samples[20000 - own_delay]);
}

TEST(DirectPath, WhatHasNoMeaningThereIsRefusedByName) {
  for (const request::Set& set : SettingList{{"alpha_offset", 0.1},
                                             {"beta_offset", 1.0},
                                             {"mute", "left"},
                                             {"trachea_cm", 3.0},
                                             {"gamma", 30000.0},
                                             {"preset", "sitt2010"}}) {
    EXPECT_THAT(complaint([&] { check_path(direct({set}), false); }),
                AllOf(HasSubstr(set.key), HasSubstr("path = direct")));
    SimulatedDaemon daemon;
    daemon.send({"/voice/a/set", {"path", "direct"}});
    daemon.send({"/voice/a/set", {set.key, to_string(set.value)}});
    EXPECT_THAT(daemon.errors(), HasSubstr(set.key));
  }
  const Folder folder;
  EXPECT_THAT(
      complaint([&] { direct_config(folder, "duration_ms = 9\nalteration.trachea_cm = 3"); }),
      HasSubstr("trachea_cm"));
  EXPECT_NO_THROW(
      direct_config(folder, "duration_ms = 9\nalteration = {path = 'model', trachea_cm = 3}"));
  EXPECT_THAT(complaint([] { heard(steady("pitch", {2000}, 0.1)); }), HasSubstr("has only pitch"));
}

TEST(Stimulus, StartsOnTheTrialsFirstSampleAndPlaysToItsEnd) {
  const Folder folder;
  const std::vector<std::vector<float>> files{whistle(1000, 0.15).samples,
                                              whistle(2345, 0.01).samples};
  write_sound(folder / "long.wav", files[0], 48000);
  write_sound(folder / "short.wav", files[1], 48000);
  const Trials trials(
      direct_config(folder,
                    "duration_ms = 5\ncatch_share = 0.2\n[voice.a.experiment.alteration]\n"
                    "stimulus = ['long.wav', 'short.wav']\nstimulus_direction = 'reverse'"),
      stacks(4));
  std::vector<float> wanted = heard(stacks(4));
  std::array<int, 2> drawn{};
  for (const auto& [frame, trial] : trials.began) {
    ASSERT_EQ(!trial.stimulus, trial.is_catch);
    if (!trial.stimulus) continue;
    const std::size_t which = trial.stimulus->frames == std::ssize(files[0]) ? 0 : 1;
    ++drawn.at(which);
    const std::vector<float>& file = files[which];
    for (std::size_t i = 0; i < file.size() && frame + i < wanted.size(); ++i)
      wanted[frame + i] += file[file.size() - 1 - i];
  }
  EXPECT_THAT(drawn, testing::Each(testing::Gt(4)));
  EXPECT_TRUE(trials.sound == wanted);
}

TEST(Stimulus, IsResampledAheadAndHashed) {
  const Folder folder;
  write_sound(folder / "a.wav", whistle(1000, 0.2, 32000).samples, 32000);
  const Config config = direct_config(folder, "duration_ms = 5\nalteration.stimulus = 'a.wav'");
  const Stimulus stimulus = with_stimuli_at(*config.experiments.at("a"), 48000).stimuli.at(0);
  EXPECT_EQ(stimulus.samples->size(), 9600);
  EXPECT_NEAR(pitch_hz(*stimulus.samples), 1000, 0.5);
  EXPECT_EQ(stimulus.file->sha256, run({"sha256sum", folder / "a.wav"}).out.substr(0, 64));
}

TEST(Stimulus, ThatCannotBePlayedAsItIsIsRefused) {
  const Folder folder;
  write_sound(folder / "loud.wav", whistle(1000, 0.1, 48000, 1).samples, 48000);
  write_sound(folder / "silent.wav", std::vector<float>(100), 48000);
  for (const auto& [text, reason] :
       {std::pair{"stimulus = 'loud.wav'", "stimulus_db of -3.0 or less"},
        {"stimulus = 'none.wav'", "none.wav"},
        {"stimulus = 'silent.wav'", "silent"},
        {"stimulus = []", "a list"},
        {"stimulus = 3", "a list"},
        {"stimulus_db = -3", "need a stimulus"}}) {
    EXPECT_THAT(complaint([&] {
                  direct_config(folder, fmt::format("duration_ms = 5\nalteration.{}", text));
                }),
                HasSubstr(reason));
  }
}

}  // namespace
}  // namespace syrinx::test::direct_path_test
