// The cost of whole voices, beside the paper's scalar loop in the same run.
#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <memory>
#include <numbers>
#include <random>

#include "server/dsp/denormals.hpp"
#include "server/engine/offline_voice.hpp"
#include "server/experiment/detector_input.hpp"
#include "server/gesture/translation.hpp"
#include "tests/bench/baseline.hpp"

namespace syrinx {
namespace {

constexpr std::size_t period = 64;
constexpr int rate = 48000;

struct VoiceSet {
  std::size_t voices;
  Kernels kernels = supported_kernels().front();
  std::size_t sources = source_count;
  Model model = Model::normal_form;
};

/// Voices that each follow a stream of their own at 1 kHz. No two in a group turn on the same
/// frame, which is the dearest case. Blocks go round again as they are retired.
class Voices final : private EngineSink {
 public:
  explicit Voices(const VoiceSet& set)
      : engine_({.rate = rate, .voices = set.voices, .channels = 1}, *this, set.kernels) {
    const auto& [voices, kernels, sources, model] = set;
    spent_.reserve(voices * blocks_each);
    for (Slot slot = 0; slot < voices; ++slot) {
      VoiceSettings settings({{"model", std::string(facts_of(model).name)},
                              {"tract", model == Model::flapping ? "tubes" : "full"}});
      settings.trachea_cm = 1.6 + 0.1 * (slot % 7);
      const VoiceSetup setup{settings};
      engine_.submit({slot, command::Open{&setup}});
      for (Position first = 0; first < blocks_each * block_frames; first += block_frames) {
        std::vector<Gesture> gestures;
        for (Position k = first; k < first + block_frames; ++k) {
          const auto sway = static_cast<float>(0.01 * std::sin(static_cast<double>(k + slot)));
          Gesture gesture{singing_alpha, -0.03F + sway, 1, singing_alpha, -1.5F + sway, 1};
          if (sources == 1) std::copy_n(rest.begin(), 3, &gesture[control::alpha(1)]);
          gestures.push_back(translated(gesture, Model::normal_form, model));
        }
        const FrameMapping mapping{0, static_cast<double>(slot * 5 % 48), rate, 1000};
        blocks_.push_back(std::make_unique<InputBlock>(GestureRun{first, 1, gestures}, mapping));
        engine_.submit({slot, command::Play{blocks_.back().get()}});
      }
    }
  }

  float render() {
    for (const auto& [slot, block] : spent_) {
      const Position later = block->first + blocks_each * block_frames;
      *block = InputBlock({later, 1, std::move(block->gestures)}, block->mapping);
      engine_.submit({slot, command::Play{block}});
    }
    spent_.clear();
    engine_.render(period, speaker_);
    return speaker_.back();
  }

  [[nodiscard]] bool stumbled() const { return stumbled_; }

 private:
  static constexpr Position blocks_each = 3;
  static constexpr Position block_frames = 10;

  void on_event(Slot /*voice*/, const Event& event) override { stumbled_ |= event.is_fault(); }
  void on_retired(Slot voice, InputBlock* block) override { spent_.emplace_back(voice, block); }

  Engine engine_;
  std::vector<std::unique_ptr<InputBlock>> blocks_;
  std::vector<std::pair<Slot, InputBlock*>> spent_;
  std::array<float, period> speaker_{};
  bool stumbled_ = false;
};

void paper_loop(benchmark::State& state) {
  while (state.KeepRunningBatch(period))
    benchmark::DoNotOptimize(run_paper_loop(singing_alpha, -0.03F, period));
}

void whole_voices(benchmark::State& state, const VoiceSet& set) {
  Voices all(set);
  for (std::size_t frame = 0; frame < rate / 20; frame += period) all.render();  // To settle.
  while (state.KeepRunningBatch(static_cast<std::int64_t>(period * set.voices))) {
    benchmark::DoNotOptimize(all.render());
  }
  if (all.stumbled() || all.render() == 0) state.SkipWithError("the voices did not sing");
}

/// A whole voice of its own, from blocks of 1 ms of raw input to sound. It never stops singing.
void time_raw_voice(benchmark::State& state, const Signal& second, const SettingList& more,
                    Experiment* experiment) {
  VoiceSettings voice({{"emg_left_a1", -0.5},
                       {"emg_right_a1", -20.0},
                       {"sides", "both"},
                       {"sound_floor_s", 3600.0}});
  voice.apply(more);
  std::vector<Signal> blocks;
  blocks.reserve(1000);
  for (std::size_t ms = 0; ms < 1000; ++ms)
    blocks.push_back(second.slice(ms * second.frames() / 1000, second.frames() / 1000));
  OfflineVoice offline(voice, second.rate, rate, supported_kernels().front(), {experiment});
  float last = 0;
  for (std::size_t ms = 0; state.KeepRunningBatch(rate / 1000); ++ms)
    last = offline.render(blocks[ms % 1000]).back();
  if (state.iterations() > rate / 100 && last == 0) state.SkipWithError("the voice did not sing");
}

void raw_voice(benchmark::State& state, const Signal& second, const SettingList& more) {
  time_raw_voice(state, second, more, nullptr);
}

/// Its network has the size that `learn` gives one of twelve kinds. Its weights do not change its
/// cost.
void detecting_voice(benchmark::State& state, const Signal& second) {
  const auto layer = [](std::size_t inputs, std::size_t units) {
    return DetectorModel::Layer{std::vector(inputs * units, 0.01F), std::vector<float>(units)};
  };
  const DetectorModel model{
      {12, {"a", 28}}, 1, {layer(detector_input_size, 64), layer(64, 48), layer(48, 13)}};
  Experiment experiment({.triggers = {{.label = "a", .judged_ms = 28, .pitch_span = {{12, 28}}}},
                         .alterations = {{}},
                         .duration_ms = 1,
                         .detector = std::make_shared<DetectorModel>(model)},
                        rate);
  time_raw_voice(state, second, {{"path", "direct"}}, &experiment);
}

/// One second. The microphone hears a stack, which has many harmonics and peaks to weigh.
Signal raw_input(const char* layout, int input_rate) {
  Signal signal{Layout::parse(layout), static_cast<float>(input_rate), {}};
  std::mt19937 random(1);
  std::normal_distribution<float> emg(0, 0.05F);
  for (int n = 0; n < input_rate; ++n) {
    float stack = 0;
    for (int k = 3; k < 10; ++k)
      stack +=
          0.02F * static_cast<float>(std::sin(2 * std::numbers::pi * 600 * k * n / input_rate));
    for (const Channel channel : signal.layout.channels()) {
      if (channel == Channel::sound)
        signal.samples.push_back(stack);
      else
        signal.samples.push_back(channel == Channel::pressure ? 1 : emg(random));
    }
  }
  return signal;
}

/// Repetitions are short, and interleaved with those of the other cases. On a shared machine the
/// best of them shows the core's own speed, and the median what the neighbours left of it.
class Ratios final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.error_occurred) throw std::runtime_error(run.error_message);
      if (run.run_type != Run::RT_Iteration) continue;
      Case& timed = cases_[run.family_index];
      timed.name = run.run_name.function_name;
      timed.ns.insert(std::ranges::lower_bound(timed.ns, run.GetAdjustedCPUTime()),
                      run.GetAdjustedCPUTime());
    }
  }

  void Finalize() override {
    fmt::print("{:<32}{:>22}{:>22}{:>14}\n", "", "ns a voice-sample", "times the baseline",
               "voices a core");
    fmt::print("{0:<32}{1:>13}{2:>9}{1:>13}{2:>9}{2:>14}\n", "", "best", "median");
    const Case& baseline = cases_.begin()->second;
    for (const auto& [order, timed] : cases_) {
      fmt::print("{:<32}{:>13.1f}{:>9.1f}{:>13.2f}{:>9.2f}{:>14.0f}\n", timed.name, timed.ns[0],
                 timed.median(), baseline.ns[0] / timed.ns[0], baseline.median() / timed.median(),
                 1e9 / (timed.median() * rate));
    }
  }

 private:
  struct Case {
    [[nodiscard]] double median() const { return ns[ns.size() / 2]; }
    std::string name;
    std::vector<double> ns;
  };
  std::map<std::int64_t, Case> cases_;
};

double kib_a_voice(std::size_t voices) {
  const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = in_use();
  const auto all = std::make_unique<Voices>(VoiceSet{voices});
  return static_cast<double>(in_use() - before) / 1024 / static_cast<double>(voices);
}

void run(int argc, char** argv) {
  std::vector<std::string> words{argv[0], "--benchmark_repetitions=101",
                                 "--benchmark_min_time=0.02",
                                 "--benchmark_enable_random_interleaving=true"};
  words.insert(words.end(), argv + 1, argv + argc);
  std::vector<char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  argc = static_cast<int>(arguments.size());
  benchmark::Initialize(&argc, arguments.data());

  benchmark::RegisterBenchmark("paper's loop, one source", paper_loop);
  const std::span targets = supported_kernels();
  const auto add = [](std::string_view name, const VoiceSet& set) {
    benchmark::RegisterBenchmark(
        fmt::format("{}, {} voice{}{}", name, set.voices, set.voices > 1 ? "s" : "",
                    set.sources == 1 ? ", one source" : "")
            .c_str(),
        whole_voices, set);
  };
  for (const Kernels& kernels : targets.first(std::min<std::size_t>(targets.size(), 2))) {
    for (const std::size_t voices : {1, 4, 16, 256}) {
      for (const std::size_t sources : {2, 1}) add(kernels.target, {voices, kernels, sources});
    }
  }
  for (const std::size_t voices : {64, 1024}) add(targets[0].target, {voices});
  if (targets.size() > 2) add(targets[2].target, {256, targets[2]});
  for (const Model model : {Model::tonal, Model::flapping, Model::physical})
    add(facts_of(model).name, {.voices = 256, .model = model});
  measure_tables();
  benchmark::RegisterBenchmark("EMG voice, 30 kHz", raw_voice,
                               raw_input("pressure:emg_left:emg_right:sound", 30000),
                               SettingList{});
  for (const int khz : {48, 96})
    benchmark::RegisterBenchmark(fmt::format("microphone voice, {} kHz", khz).c_str(), raw_voice,
                                 raw_input("sound", 1000 * khz), SettingList{});
  for (const auto& [khz, cents] : {std::pair{48, 100.0}, {32, 100.0}, {96, 100.0}, {48, 1200.0}})
    benchmark::RegisterBenchmark(fmt::format("direct, {} kHz, {:+} c", khz, cents).c_str(),
                                 raw_voice, raw_input("sound", 1000 * khz),
                                 SettingList{{"path", "direct"}, {"shift_cents", cents}});
  benchmark::RegisterBenchmark("microphone, fixed timbre", raw_voice, raw_input("sound", 48000),
                               SettingList{{"sound_timbre", "fixed"}});
  benchmark::RegisterBenchmark("direct, with a detector", detecting_voice,
                               raw_input("sound", 48000));
  const DenormalsOff denormals_off;  // For the baseline too, as in the engine.
  Ratios ratios;
  benchmark::RunSpecifiedBenchmarks(&ratios);
  fmt::print(
      "memory, with 30 ms of gestures queued: {:.1f} KiB a voice among 256, {:.1f} KiB alone\n",
      kib_a_voice(256), kib_a_voice(1));
}

}  // namespace
}  // namespace syrinx

int main(int argc, char** argv) { syrinx::run(argc, argv); }
