// libFuzzer's entry to each reader of outside bytes: SYRINX_FUZZ=NAME fuzz [flags] CORPUS_FOLDER
#include <sndfile.h>
#include <spdlog/spdlog.h>

#include <cmath>
#include <fstream>

#include "analysis/matlab/matlab_sound.hpp"
#include "analysis/record/log_reader.hpp"
#include "analysis/syllables/label_file.hpp"
#include "clients/bridge/intan_blocks.hpp"
#include "clients/bridge/open_ephys_blocks.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/serial_frame.hpp"
#include "server/config/settings_file.hpp"
#include "server/config/song_file.hpp"
#include "server/experiment/syllable_detector.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/inputs/input_reader.hpp"
#include "server/inputs/table_reader.hpp"
#include "server/record/saved_state.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/matlab.hpp"
#include "tests/support/measure.hpp"
#include "tests/support/process.hpp"
#include "tests/support/simulated_daemon.hpp"

extern "C" {
#include "firmware-bridge/c6713/frame.h"
}

namespace syrinx::test::fuzz {
namespace {

using namespace std::string_literals;
using Seeds = std::vector<std::string>;

/// It parts an input into datagrams, reads or messages.
constexpr std::string_view seam = "<|>";

std::vector<std::string_view> pieces_of(std::string_view input) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; end != std::string_view::npos && pieces.size() < 8;) {
    end = input.find(seam);
    pieces.push_back(input.substr(0, end));
    input.remove_prefix(std::min(pieces.back().size() + seam.size(), input.size()));
  }
  return pieces;
}

void require(bool holds) {
  if (!holds) std::abort();
}

template <class Number>
std::string bytes_of(Number number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

/// A daemon is dear to build, so one serves many inputs, and is stopped after each.
void osc(std::string_view input) {
  spdlog::set_level(spdlog::level::off);  // First, so that the log outlives the daemon.
  static std::optional<SimulatedDaemon> daemon;
  static double now_s = 0;
  if (!daemon || now_s > 2) {
    VoicePolicy policy{.max_voices = 4, .songs = built_in_songs()};
    policy.experiments["e"] = std::make_shared<ExperimentConfig>(ExperimentConfig{
        .triggers = {{.on = Prompt::osc}}, .alterations = {{100, 3, -3}}, .duration_ms = 2});
    policy.named["e"] = {};
    daemon.emplace(Simulation{.policy = policy, .inputs = 1});
    spdlog::set_level(spdlog::level::off);
    now_s = 0;
  }
  for (const std::string_view packet : pieces_of(input)) {
    daemon->send_bytes(packet);
    daemon->run_until(now_s += 0.002);
  }
  daemon->send({"/server/stop", {}});
  daemon->run_until(now_s += 0.007);
  for (const float sample : std::exchange(daemon->left, {})) require(std::abs(sample) <= 0.708F);
  for (const float sample : daemon->audio()) require(std::abs(sample) <= 1);
  daemon->forget_replies();
}

Seeds osc_seeds() {
  const auto to = [](const char* verb, std::vector<Argument> arguments) {
    return Message{"/voice/e/"s + verb, std::move(arguments)};
  };
  std::vector<Message> messages{
      to("gesture", {-0.15F, -0.5, -1, "-2"}),
      to("pitch", {2000}),
      to("pressure", {1}),
      to("p", {3000}),
      to("subscribe", {5000, "rtp", "L24"}),
      to("unsubscribe", {}),
      to("sing", {"canary"}),
      to("sing", {"cpg"}),
      to("trigger", {}),
      to("status", {}),
      {"/voice/{e,f}*[a-c]/stop", {}},
      {"/server/ping", {Blob(3), 9}},
      block("/voice/a/render", steady("sound:emg_left", {0.1F, 1}, 0.001, 8000), 0),
      block("/voice/e/stream", steady("alpha:beta:noise", {-0.15F, -1, 0.1F}, 0.002), 0,
            SampleForm::list),
      block("/voice/e/stream", steady("sound", {0.1F}, 0.002, 8000), -1)};
  for (const Setting& setting : all_settings())
    messages.push_back(
        to("set", {std::string(setting.name), setting.choices.empty()
                                                  ? Argument(setting.most)
                                                  : std::string(setting.choices.back().name)}));
  const auto text = [](const Datagram& bytes) {
    return std::string(bytes.begin(), bytes.end()) + std::string(seam);
  };
  Seeds seeds{text(
      encode_bundle(std::span(messages).first(3), WallTime(std::chrono::seconds(1800000001))))};
  for (std::size_t i = 0; i < messages.size(); ++i)
    seeds.push_back(text(encode(messages[i])) + text(encode(messages[i % 15])) +
                    text(encode(messages[1])));
  return seeds;
}

/// A piece that starts with `!` is sealed by the firmware, or no mutation would get past the CRC.
void serial(std::string_view input) {
  BoardReader reader;
  for (const std::string_view piece : pieces_of(input)) {
    std::string bytes(piece);
    if (piece.starts_with('!') && piece.size() > 1) {
      SerialFrame frame{};
      frame_begin(&frame, piece[1], 7);
      for (const char byte : piece.substr(2, 66))
        frame_add(&frame, static_cast<unsigned char>(byte), 1);
      std::array<unsigned char, FRAME_SEALED_ROOM> sealed{};
      bytes.assign(sealed.begin(), sealed.begin() + frame_seal(&frame, sealed.data()));
    }
    for (const BoardFrame& frame : reader.read(bytes))
      require(frame.values.size() == 48 || frame.values.size() == 3 || frame.values.size() == 2);
  }
}

Seeds serial_seeds() {
  return {"\0<|>!\1"s + std::string(66, 'x'), "\0<|>!\2xxxxxxxx\1<|>!\3xxxxxxxx"s};
}

void intan(std::string_view input) {
  IntanReader reader(Patching::parse({"emg_left=A-000", "pressure=ANALOG-IN-1"}), 30000,
                     input.size() % 2 == 0);
  for (const std::string_view piece : pieces_of(input)) {
    for (const RigBlock& block : reader.read(piece)) block.signal.check();
  }
}

Seeds intan_seeds() {
  std::string blocks;
  for (std::uint32_t frame = 0; frame < 256; ++frame)
    blocks += (frame % 128 == 0 ? bytes_of(0x2ef07a08U) : "") + bytes_of(frame + 0x7FFFFF80U) +
              bytes_of(frame);
  return {blocks, blocks.substr(0, 700) + std::string(seam) + blocks};
}

void open_ephys(std::string_view input) {
  OpenEphysReader reader(Patching::parse({"emg_left=CH1", "pressure=2"}));
  const std::vector<std::string_view> pieces = pieces_of(input);
  for (std::size_t i = 0; i + 1 < pieces.size(); i += 2) {
    if (const std::optional<RigBlock> block = reader.read(pieces[i], pieces[i + 1]))
      block->signal.check();
    require(reader.diagnosis().size() < 4096);
  }
}

Seeds open_ephys_seeds() {
  std::string messages;
  for (const int channel : {0, 1})
    messages += fmt::format(
        R"({{"content":{{"channel_num":{},"channel_name":"CH{}","num_samples":2,"sample_num":8,"sample_rate":3e4}}}}<|>12345678<|>)",
        channel, channel + 1);
  return {messages};
}

/// Hours of breakpoints are within the limits, so only the first blocks are read.
void read_some(SignalReader& reader) {
  for (int count = 0; count < 3; ++count)
    require(std::ranges::all_of(reader.read().samples, [](float x) { return std::isfinite(x); }));
}

void table(std::string_view input) {
  const std::vector<std::string_view> pieces = pieces_of(input);
  InputHints hints{std::string(pieces.size() > 1 ? pieces[1] : ""), {}};
  if (pieces.size() > 2) hints.rate = 1000;
  try {
    read_some(*open_table({std::string(pieces[0]), "table"}, hints));
  } catch (const BadInput& error) {
    require(std::string_view(error.what()).starts_with("table"));
  }
}

/// For a reader that takes a path.
std::string as_file(std::string_view bytes, const char* name) {
  static const Folder folder;
  return folder.write(name, std::string(bytes));
}

void sound(std::string_view input) {
  SoundFileReader::open_matlab = open_matlab_sound;
  const std::string path = as_file(input, input.starts_with("MATLAB") ? "sound.mat" : "sound.wav");
  try {
    read_some(*open_input(std::array{path}, {"sound", {}}, {}).reader);
  } catch (const BadInput& error) {
    require(std::string_view(error.what()).starts_with(path));
  }
}

Seeds sound_seeds() {
  Seeds seeds{
      mat_file(mat_variable("fs", std::vector{8000.0}) + mat_variable("x", std::vector(20, 0.1)))};
  for (const int format : {SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_AIFF | SF_FORMAT_PCM_24,
                           SF_FORMAT_FLAC | SF_FORMAT_PCM_16, SF_FORMAT_OGG | SF_FORMAT_VORBIS,
                           SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III}) {
    const std::string path = as_file("", "seed");
    SF_INFO info{0, 48000, 1, format, 0, 0};
    SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
    sf_write_float(file, std::vector(40, 0.1F).data(), 40);
    sf_close(file);
    seeds.push_back(read_kept_file(path, "")->bytes);
    seeds.push_back(seeds.back() + seeds.back());
  }
  return seeds;
}

void labels(std::string_view input) {
  try {
    Labels all = input.starts_with("MATLAB") ? read_labels(as_file(input, "a.not.mat"))
                                             : parse_labels(input, "labels");
    fit_labels_to_sound(all, 10, "labels");
    for (const Label& label : all)
      require(label.onset_s >= 0 && label.offset_s < 11 && !label.name.empty());
  } catch (const BadInput& error) {
    require(std::string_view(error.what()).find(':') != std::string_view::npos);
  }
}

Seeds label_seeds() {
  return {"onset_s,offset_s,label\n0.1,0.2,\"a\"\n", "0.1\t0.2\ta\n\\\t1\t2\n",
          "Selection\tBegin Time (s)\tEnd Time (s)\tBegin File\tx\n1\t0.1\t0.2\tf\ta\n",
          R"("ooTextFile" "TextGrid" 0 1 <exists> 2 "TextTier" "t" 0 1 1 0.5 "m" )"s +
              R"("IntervalTier" "syl" 0 1 1 0 1 "a""")",
          mat_file(mat_variable("onsets", std::vector{1.0}) +
                   mat_variable("offsets", std::vector{90.0}) + mat_variable("labels", "a"s))};
}

void detector(std::string_view input) {
  try {
    const DetectorModel model = parse_detector(input, "detector");
    DetectorRun run(model, 8000);
    run.hear(std::vector(48, 1e6F));
    for (const DetectorRun::Detection& found : run.detections())
      require(found.kind < model.kinds.size() && found.score <= 1);
  } catch (const BadInput& error) {
    require(std::string_view(error.what()).starts_with("detector"));
  }
}

Seeds detector_seeds() {
  DetectorModel model{
      {{"a", 28}},
      1,
      {{{std::vector<float>(detector_input_size, 1), {0}}, {{1}, {0}}, {{1, -1}, {0, 0}}}}};
  const std::string format_1 = detector_text(model);
  model.kinds[0] = {"a", 28, {Sketch{}}, 0.5, 1, {{{12, 28}, 700}}};
  return {format_1, detector_text(model)};
}

/// What a daemon keeps from one start to the next: its configuration, a state and a log.
void kept(std::string_view input) {
  static const Folder folder;
  const Path file = folder.write("kept", std::string(input));
  std::vector<std::string> damage;
  BorrowedTexts texts;
  const RecordFiles record{{file.parent_path()}, {{1, file}}};
  const std::array<std::function<void()>, 3> readers{
      [&] { read_config(file); }, [&] { parse_state(input, file); },
      [&] { LogReader(record, texts, damage).read([](const LogLine&) {}); }};
  for (const auto& read : readers) {
    try {
      read();
    } catch (const BadInput& error) {
      require(*error.what() != '\0');
    }
  }
}

Seeds kept_seeds() {
  const Path release = SOURCE_FOLDER "/tests/releases/0.1.0";
  return {read_text(release / "rig.toml"), read_text(release / "state.json"), state_text({}),
          R"([voice.a.experiment]
hours = '07:00-21:00' # a.b
until = "bout"
alteration.mask_db = -20)",
          R"({"event":"alarm","time":"2027-01-15T08:00:00Z","cause":"a","text":[[1]],"active":true}
)"};
}

Seeds table_seeds() {
  return {"time,alpha,beta\n0,-0.15,-0.5\n0.001,0.05,-1\n",
          "Title\n\nt (ms);pitch_khz;\"gain\"\n0;0,7;1\n2;0;1\n7;−1;1\n",
          "# time p k\n0 1e3 2\n1e-3 2 3\n", "0\t1\t2\n0.01\t3\t4<|>α:β",
          ",a,b\n0,1,2\n<|>_:pitch:gain<|>"};
}

struct Target {
  std::string_view name;
  void (*read)(std::string_view);
  Seeds (*seeds)();
};

const Target& target() {
  static constexpr std::array targets{
      Target{"osc", osc, osc_seeds},         Target{"serial", serial, serial_seeds},
      Target{"intan", intan, intan_seeds},   Target{"open_ephys", open_ephys, open_ephys_seeds},
      Target{"table", table, table_seeds},   Target{"sound", sound, sound_seeds},
      Target{"labels", labels, label_seeds}, Target{"detector", detector, detector_seeds},
      Target{"kept", kept, kept_seeds}};
  static const char* const name =
      std::getenv("SYRINX_FUZZ");  // NOLINT(concurrency-mt-unsafe): it has one thread
  static const auto* const found =
      std::ranges::find(targets, name != nullptr ? name : "", &Target::name);
  if (found == targets.end())
    throw BadInput(
        "expected SYRINX_FUZZ=osc, serial, intan, open_ephys, table, sound, labels, detector or "
        "kept");
  return *found;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-non-const-parameter,misc-use-internal-linkage):
// libFuzzer's own names
extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
  const Path corpus = (*words)[*count - 1];
  if (std::filesystem::is_regular_file(corpus)) return 0;
  std::filesystem::create_directories(corpus);
  int number = 0;
  for (const std::string& seed : target().seeds())
    std::ofstream(corpus / fmt::format("seed-{}", ++number), std::ios::binary) << seed;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  target().read({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
// NOLINTEND(readability-identifier-naming,readability-non-const-parameter,misc-use-internal-linkage)

}  // namespace syrinx::test::fuzz
