#include "server/config/song_file.hpp"

#include <sstream>

#include "protocol/text.hpp"
#include "server/config/settings_file.hpp"
#include "server/config/toml_reader.hpp"
#include "server/disk/embedded.hpp"
#include "server/inputs/gesture_file.hpp"

namespace syrinx {

namespace {

constexpr double fastest_syllable_rate = 10000;

/// Those of `known` that the table has.
SettingList settings_among(std::span<const Setting> known, Keys& keys) {
  SettingList given;
  for (const Setting& setting : known) {
    const toml::node* node = keys.node(setting.name);
    if (node == nullptr) continue;
    at(*node, [&] {
      given.push_back({std::string(setting.name), value_of(setting.name, *node)});
      check_setting(setting.name, given.back().value);
    });
  }
  return given;
}

SungNote note_in(const toml::node& pitch, Keys& keys, double ms) {
  const std::vector<const toml::node*> items = items_of(pitch);
  SungNote note{static_cast<int>(ms), {}};
  for (std::size_t i = 0; i < note.hz.size(); ++i) {
    const bool fits = items.size() == 1 || items.size() == note.hz.size();
    note.hz[i] = fits ? items[i % items.size()]->value_or(0.0) : 0;
    if (std::isnan(note.hz[i]) || note.hz[i] <= 0 || note.hz[i] >= 1e5)
      throw BadInput("{}: pitch: expected one number of hertz, or three", where(pitch.source()));
  }
  note.gain = keys.number("gain", 0, 1000).value_or(1);
  note.vibrato = keys.number("vibrato", 0, 0.5).value_or(0);
  note.second_side = keys.number("pitch2_ratio", 0, 20).value_or(0);
  return note;
}

Syllable syllable_from(const Path& table, Model model) {
  Syllable syllable{read_gestures(table), model};
  const Layout& layout = syllable.gestures.layout;
  if (layout.is_raw()) throw BadInput("expected gestures in its file, not pressure, EMG or sound");
  if (syllable.gestures.rate > fastest_syllable_rate)
    throw BadInput("expected at most {} rows a second in its file", fastest_syllable_rate);
  if (model == Model::normal_form && (layout.has(Channel::p) || layout.has(Channel::p2)))
    throw BadInput("its file has p and k: expected the song's [voice] to name their model");
  return syllable;
}

Syllable syllable_in(const toml::node& node, const Path& song, Model model) {
  Keys keys(node, "[syllable.NAME]");
  const std::optional<std::string> file = keys.text("file");
  const toml::node* pitch = keys.node("pitch");
  const bool generated = keys.node("generator") != nullptr;
  if (int{file.has_value()} + int{pitch != nullptr} + int{generated} != 1)
    keys.refuse("expected exactly one of generator, pitch and file");

  // After `generator` come the three that any syllable can have, though a file has its own length.
  const std::span all = generator_settings();
  const std::span common = file ? all.subspan(2, 2) : all.subspan(1, 3);
  const VoiceSettings own(settings_among(generated ? all : common, keys));
  const std::optional<SungNote> note =
      pitch != nullptr ? std::optional(note_in(*pitch, keys, own.syllable_ms)) : std::nullopt;
  keys.finish();

  std::optional<Syllable> syllable;
  at(node, [&] {
    if (generated && own.pattern() == Pattern::none)
      throw BadInput("generator: expected ellipse, pendulums or cpg");
    if (generated) {
      syllable = syllable_of(own.pattern(), own.motor());
      return;
    }
    const Syllable once =
        note ? syllable_of(*note)
             : syllable_from(named_in(song.parent_path(), file.value_or("")), model);
    syllable = repeated(once, static_cast<std::size_t>(own.repeat), own.gap_ms);
  });
  return std::move(syllable).value();  // NOLINT(bugprone-unchecked-optional-access)
}

/// Those that a song may have.
std::vector<Setting> voice_keys() {
  std::vector<Setting> keys(all_settings().begin(),
                            all_settings().begin() + 1 + std::ssize(organ_settings()));
  keys.push_back(*std::ranges::find(all_settings(), "gain_db", &Setting::name));
  return keys;
}

/// Its `gain_db` goes into its gestures, so that the voice's own level stays the user's.
void give_voice(Song& song, const SettingList& settings) {
  song.gain = from_decibels(VoiceSettings(settings).gain_db);
  song.voice = presets_first(settings);
  std::erase_if(song.voice, [](const request::Set& set) { return set.key == "gain_db"; });
  if (song.voice.empty() || song.voice.front().key != "preset")
    song.voice.insert(song.voice.begin(), {"preset", all_settings().front().show({})});
}

/// A cavity that stays where the voice has it is left to the voice, whose settings then move it.
Song fitted_song(const Path& table, const Path& voice_file) {
  if (std::error_code missing; !std::filesystem::exists(voice_file, missing))
    throw BadInput("{}: expected the voice that `fit` wrote beside it, {}", table.string(),
                   voice_file.filename().string());
  const SettingList settings = read_voice_file(voice_file);
  const std::vector<Setting> keys = voice_keys();
  for (const request::Set& set : settings) {
    if (std::ranges::count(keys, set.key, &Setting::name) == 0)
      throw BadInput("{}: expected only the organ and gain_db in a song's voice, got {}",
                     voice_file.string(), set.key);
  }
  Song song;
  give_voice(song, settings);
  const VoiceSettings voice(song.voice);
  Syllable whole = repeated(syllable_from(table, voice.voicing().model), 1, 0);
  for (const auto& [channel, own] :
       {std::pair{Channel::cavity_hz, voice.cavity_hz}, {Channel::cavity_q, voice.cavity_q}}) {
    const std::vector<float> column = whole.gestures.channel(channel);
    if (std::ranges::count(column, static_cast<float>(own)) == std::ssize(column))
      whole.gestures.clear(channel);
  }
  song.sequence = {std::make_shared<Syllable>(std::move(whole))};
  return song;
}

Song song_in(const toml::table& table, const Path& path) {
  Keys keys(table, "a song");
  Song song;
  song.lead_ms = keys.number("lead_ms", 0, 60000).value_or(0);
  const std::optional<std::string> sequence = keys.text("sequence");
  const toml::node* syllables = keys.node("syllable");
  SettingList settings;
  if (const toml::node* voice = keys.node("voice")) {
    Keys organ(*voice, "[voice]");
    settings = settings_among(voice_keys(), organ);
    organ.finish();
  }
  keys.finish();
  give_voice(song, settings);
  if (!sequence || trimmed(*sequence).empty() || syllables == nullptr)
    throw BadInput(R"({}: expected a sequence, such as "a b b", and a [syllable.NAME] for each)",
                   path.string());

  const Model model = VoiceSettings(song.voice).voicing().model;
  std::map<std::string_view, std::shared_ptr<const Syllable>> by_name;
  std::vector<std::string_view> names;
  for (const auto& [name, node] : table_in(*syllables, "[syllable.NAME]"))
    by_name[names.emplace_back(name.str())] =
        std::make_shared<Syllable>(syllable_in(node, path, model));

  double seconds = 0;
  std::istringstream words(*sequence);
  for (std::string word; words >> word;) {
    const auto found = by_name.find(word);
    const std::string place = where(table.get("sequence")->source());
    if (found == by_name.end())
      throw BadInput("{}: unknown syllable '{}'; {}", place, printable(word),
                     suggestion(word, names));
    seconds += song.sequence.emplace_back(found->second)->gestures.seconds();
    if (seconds > longest_song_s)
      throw BadInput("{}: expected a song of at most {} s", place, longest_song_s);
  }
  return song;
}

}  // namespace

const std::map<std::string, Song>& built_in_songs() {
  static const auto songs = [] {
    std::map<std::string, Song> all;
    for (const auto& [name, text] : song_files())
      all[Path(name).stem()] = song_in(parse_toml(text, name), name);
    return all;
  }();
  return songs;
}

Song read_song(const Path& path) {
  if (has_extension(path, ".csv")) return fitted_song(path, Path(path).replace_extension(".toml"));
  const toml::table table = read_toml(path);
  const Path gestures = Path(path).replace_extension(".csv");
  std::error_code missing;
  const bool is_fit = !table.contains("sequence") && !table.contains("syllable") &&
                      std::filesystem::exists(gestures, missing);
  return is_fit ? fitted_song(gestures, path) : song_in(table, path);
}

std::map<std::string, Song> read_songs(const std::string& name, const Path& path) {
  if (std::error_code missing; !std::filesystem::is_directory(path, missing))
    return {{name, read_song(path)}};
  std::map<std::string, Song> songs;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
    if (!has_extension(entry.path(), ".toml") || entry.path().filename().string().starts_with('.'))
      continue;
    songs[name / entry.path().lexically_relative(path).replace_extension()] =
        read_song(entry.path());
  }
  if (songs.empty()) throw BadInput("{}: expected fits or song files in it", path.string());
  return songs;
}

Song pair_of(Song one, Song other) {
  std::ignore = organ_between(one.voice, other.voice, 0);
  one.towards = std::make_shared<Song>(std::move(other));
  return one;
}

Song song_called(const std::string& name, const Motor& motor) {
  if (has_extension(name, ".toml") || has_extension(name, ".csv")) return read_song(name);
  if (built_in_songs().contains(name)) return built_in_songs().at(name);
  std::vector<std::string_view> names;
  for (const auto& [generator, value] : generator_settings().front().choices.subspan(1)) {
    names.push_back(generator);
    if (name != generator) continue;
    const auto pattern = static_cast<Pattern>(value);
    return {.voice = {{"preset", home_of(pattern) == Model::tonal ? "laje2002" : "gardner2001"}},

            .sequence = {std::make_shared<Syllable>(syllable_of(pattern, motor))}};
  }
  for (const auto& known : built_in_songs()) names.emplace_back(known.first);
  throw BadInput("unknown song '{}'; {}", printable(name), suggestion(name, names));
}

}  // namespace syrinx
