#include "server/gesture/song.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "protocol/bad_input.hpp"
#include "server/gesture/transducer.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

void check_length(double seconds) {
  if (seconds > longest_song_s)
    throw BadInput("expected it to last at most {} s, with its repeats", longest_song_s);
}

/// Adds frames that are like this one but for its breath.
void add_silence(Signal& signal, std::span<const float> like, Model home, double ms) {
  std::vector<float> frame(like.begin(), like.end());
  for (std::size_t i = 0; i < frame.size(); ++i) {
    using enum Channel;
    const Channel channel = signal.layout.channels()[i];
    if (channel == pitch || channel == pitch2 || channel == gain || channel == gain2) frame[i] = 0;
    if (channel == alpha || channel == alpha2) frame[i] = resting_alpha;
    if (channel == p || channel == p2)
      frame[i] = static_cast<float>(std::max(facts_of(home).pressure.value(resting_alpha), 0.0));
  }
  for (auto count = std::lround(ms / 1000 * signal.rate); count > 0; --count)
    signal.samples.insert(signal.samples.end(), frame.begin(), frame.end());
}

bool has_own_channels(const Signal& signal) {
  return signal.layout.has(Channel::p) || signal.layout.has(Channel::p2);
}

/// In the order of a Posture.
Layout whole_layout(Model model, bool shapes_tract) {
  std::vector<Channel> channels =
      parse_channels(model == Model::normal_form
                         ? "alpha:beta:gain:alpha2:beta2:gain2:noise:noise2:cavity_hz:cavity_q"
                         : "p:k:gain:p2:k2:gain2:noise:noise2:cavity_hz:cavity_q");
  for (std::size_t i = 0; shapes_tract && i <= breath_index; ++i)
    channels.push_back(static_cast<Channel>(static_cast<std::size_t>(Channel::band1) + i));
  return Layout(std::move(channels));
}

/// For that voice, at that rate.
std::vector<Posture> postures_of(const Syllable& syllable, Sensing sensing, double rate) {
  const Model model = sensing.voicing.model;
  if (has_own_channels(syllable.gestures)) sensing.voicing.model = syllable.home;
  GestureRun run = Transducer(sensing).convert(syllable.gestures);
  std::vector<Gesture>& given = run.gestures;
  for (Gesture& gesture : given) gesture = translated(gesture, sensing.voicing.model, model);
  std::vector<Posture> postures(std::max(std::lround(syllable.gestures.seconds() * rate), 1L));
  for (std::size_t frame = 0; frame < postures.size(); ++frame) {
    const double place =
        std::clamp(static_cast<double>(frame + 1) * syllable.gestures.rate / rate - 1, 0.0,
                   static_cast<double>(given.size() - 1));
    const auto ahead = static_cast<std::size_t>(std::ceil(place));
    const Gesture& before = given[static_cast<std::size_t>(place)];
    Gesture& gesture = postures[frame].gesture = given[ahead];
    for (std::size_t i = 0; i < control::cavity_hz; ++i)
      gesture[i] = std::lerp(before[i], gesture[i], static_cast<float>(place - std::floor(place)));
    if (!run.shapes.empty()) postures[frame].shape = run.shapes[ahead];
  }
  return postures;
}

/// As that model's own channels.
Signal spelled_out(const std::vector<Posture>& postures, Model model, bool shapes_tract,
                   float rate) {
  const auto own = [](const Scale& scale, float& value) {
    value = std::clamp(static_cast<float>(scale.value(value)), scale.least, scale.most);
  };
  Signal signal{whole_layout(model, shapes_tract), rate, {}};
  for (const Posture& posture : postures) {
    Gesture gesture = posture.gesture;
    for (std::size_t source = 0; source < source_count; ++source) {
      own(facts_of(model).pressure, gesture[control::alpha(source)]);
      own(facts_of(model).tension, gesture[control::beta(source)]);
    }
    signal.samples.insert(signal.samples.end(), gesture.begin(), gesture.end());
    if (shapes_tract)
      signal.samples.insert(signal.samples.end(), posture.shape.begin(), posture.shape.end());
  }
  return signal;
}

/// Without its gain.
Signal as_written(const Song& song, const Sensing& sensing) {
  const Model model = sensing.voicing.model;
  const Signal& first = song.sequence.front()->gestures;
  bool alike = true;
  bool shapes_tract = false;
  float rate = 0;
  for (const auto& syllable : song.sequence) {
    const Signal& own = syllable->gestures;
    alike = alike && own.layout == first.layout && own.rate == first.rate &&
            (!has_own_channels(own) || syllable->home == model);
    shapes_tract = shapes_tract || own.layout.shapes_tract();
    rate = std::max(rate, own.rate);
  }
  Signal all{alike ? first.layout : whole_layout(model, shapes_tract), rate, {}};
  for (const auto& syllable : song.sequence) {
    const Signal part =
        alike ? syllable->gestures
              : spelled_out(postures_of(*syllable, sensing, rate), model, shapes_tract, rate);
    if (all.samples.empty())
      add_silence(all, std::span(part.samples).first(part.layout.size()), model, song.lead_ms);
    all.samples.insert(all.samples.end(), part.samples.begin(), part.samples.end());
  }
  return all;
}

std::vector<Posture> postures_of(const Song& song, const Sensing& sensing) {
  std::vector<Posture> postures = postures_of(
      Syllable{as_written(song, sensing), sensing.voicing.model}, sensing, generator_rate);
  for (Posture& posture : postures) {
    for (std::size_t source = 0; source < source_count; ++source)
      posture.gesture[control::gain(source)] *= static_cast<float>(song.gain);
  }
  return postures;
}

}  // namespace

Syllable syllable_of(const SungNote& note) {
  using std::numbers::pi;
  constexpr double vibrato_hz = 90;
  constexpr double widest_overshoot = 1.06;
  constexpr double attack_ms = 5;
  constexpr double release_ms = 10;
  Signal signal{Layout::parse("pitch:gain:pitch2:gain2"), generator_rate, {}};
  const auto [start, middle, end] = note.hz;
  for (int ms = 0; ms < note.ms; ++ms) {
    const double u = ms / (note.ms - 1.0);
    const double contour = std::clamp(
        start * (1 - u) * (1 - 2 * u) + 4 * middle * u * (1 - u) + end * u * (2 * u - 1),
        std::ranges::min(note.hz) / widest_overshoot, std::ranges::max(note.hz) * widest_overshoot);
    const double hz = contour * (1 + note.vibrato * std::sin(2 * pi * vibrato_hz * ms / 1000));
    const double edge = std::min({1.0, (ms + 1) / attack_ms, (note.ms - ms) / release_ms});
    const double gain = note.gain * std::sin(pi / 2 * edge) * (0.75 + 0.25 * std::sin(pi * u));
    for (const double value : {hz, gain, hz * note.second_side, gain})
      signal.samples.push_back(static_cast<float>(value));
  }
  return {std::move(signal)};
}

Syllable syllable_of(Pattern pattern, const Motor& motor) {
  Signal signal{Layout::parse("p:k"), generator_rate, {}};
  Generator generator(pattern, motor);
  while (const std::optional<Drive> drive = generator.next(motor)) {
    signal.samples.insert(signal.samples.end(),
                          {static_cast<float>(drive->p), static_cast<float>(drive->k)});
    check_length(signal.seconds());
  }
  return {std::move(signal), home_of(pattern)};
}

Syllable repeated(const Syllable& syllable, std::size_t times, double gap_ms) {
  const Signal& once = syllable.gestures;
  check_length(static_cast<double>(times) * (once.seconds() + gap_ms / 1000));
  Signal all{once.layout, once.rate, {}};
  for (std::size_t i = 0; i < times; ++i) {
    all.samples.insert(all.samples.end(), once.samples.begin(), once.samples.end());
    add_silence(all, std::span(once.samples).last(once.layout.size()), syllable.home, gap_ms);
  }
  return {std::move(all), syllable.home};
}

Signal Song::gestures(const Sensing& sensing, const SongControls& controls) const {
  if (controls == SongControls{} && gain == 1) return as_written(*this, sensing);
  if (controls.loops || controls.tempo == 0)
    throw BadInput("a file must end: expected song_loop = off, and a song_tempo over 0");
  if (controls.morph > 0 && !towards)
    throw BadInput("song_morph: expected a second song to morph into, from --towards");
  const Score whole = score(sensing, sensing);
  whole.check_syllable(controls.syllable);
  std::vector<Posture> postures;
  ScoreCursor cursor(whole);
  while (const std::optional<Posture> posture = cursor.next(controls)) {
    postures.push_back(*posture);
    check_length(static_cast<double>(postures.size()) / generator_rate);
  }
  if (postures.empty()) throw BadInput("song_syllable: expected one that this song has");
  return spelled_out(postures, whole.model, whole.shapes_tract, generator_rate);
}

Score Song::score(const Sensing& sensing, const Sensing& other) const {
  return {{postures_of(*this, sensing), sensing.voicing},
          {towards ? postures_of(*towards, other) : std::vector<Posture>{}, other.voicing}};
}

}  // namespace syrinx
