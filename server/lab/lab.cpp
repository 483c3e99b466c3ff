#include "server/lab/lab.hpp"

#include "protocol/requests.hpp"
#include "protocol/text.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/lab/page_toml.hpp"

namespace syrinx {
namespace {

/// It changes whenever the file does; and is 0 while there is none.
double stamp_of(const Path& path) {
  std::error_code missing;
  const auto time = std::filesystem::last_write_time(path, missing);
  if (missing) return 0;
  return std::chrono::duration<double>(std::chrono::file_clock::to_sys(time).time_since_epoch())
      .count();
}

}  // namespace

nlohmann::json Lab::describe_toml(const std::string& name) const {
  nlohmann::json json{{"version", ""}};
  try {
    if (const std::optional<std::string> bytes = folder_.bytes_of(name)) {
      json = {{"version", sha256_of(*bytes)}, {"by_page", folder_.is_as_written(name, *bytes)}};
      json["values"] = toml_as_json(json["text"] = read_text(folder_.path_of(name), 1), name);
    }
  } catch (const BadInput& error) {
    json["error"] = error.what();
  }
  return json;
}

Path Lab::result_of(const std::string& bird, const std::string& step) const {
  return folder_.path_of(fmt::format("steps/{}/{}.json", bird, step));
}

nlohmann::json Lab::state(const std::string& bird) {
  const std::scoped_lock lock(mutex_);
  jobs_.collect();
  nlohmann::json json{{"folder", folder_.root()}, {"birds", nlohmann::json::object()}};
  for (const Path name : folder_.names_in("birds", ".toml"))
    json["birds"][name.stem()] = describe_toml("birds" / name);
  if (bird.empty()) return json;
  check_voice_name(bird);
  json["design"] = describe_toml("designs/" + bird + ".toml");
  const std::optional<std::string> memory = folder_.bytes_of("steps/" + bird + "/page.json");
  json["memory"] = {{"version", memory ? sha256_of(*memory) : ""}, {"text", memory.value_or("{}")}};
  json["sounds"] = folder_.names_in("sounds", "");
  json["detectors"] = nlohmann::json::array();
  const Path detectors = "detectors/" + bird;
  for (const std::string& name : folder_.names_in(detectors, ".detector"))
    json["detectors"].push_back(
        {{"file", detectors / name}, {"at", stamp_of(folder_.root() / detectors / name)}});
  json["songs_at"] = stamp_of(folder_.path_of("songs/" + bird));
  json["report_at"] = stamp_of(folder_.path_of("reports/" + bird + "/report.html"));
  for (const char* step : step_names) {
    const Path result = result_of(bird, step);
    json["steps"][step]["at"] = stamp_of(result);
    if (const std::optional<int> percent = jobs_.progress(result))
      json["steps"][step]["percent"] = *percent;
  }
  return json;
}

Path Lab::readable(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  constexpr std::array<std::string_view, 5> places{"detectors", "reports", "songs", "sounds",
                                                   "steps"};
  const Path path = folder_.path_of(name);
  if (std::ranges::count(places, split(name, '/').front()) == 0 || !is_regular_file(path))
    throw BadInput("the page has no file '{}'", printable(name));
  return path;
}

void Lab::change(const std::string& name, const std::optional<std::string>& bytes,
                 const LabFolder::Expected& expected) {
  const std::scoped_lock lock(mutex_);
  const std::vector<std::string_view> parts = split(name, '/');
  const bool is_toml = parts.size() == 2 && name.ends_with(".toml") &&
                       (parts[0] == "birds" || parts[0] == "designs");
  const std::string bird = is_toml ? Path(name).stem().string() : "";
  if (is_toml) check_voice_name(bird);
  if (is_toml && bytes) check_bird_toml(*bytes, name, bird);
  if (is_toml && parts[0] == "birds") {
    configure(bird, bytes, expected);
    return;
  }
  const bool is_of_a_song = parts.size() == 3 && parts[0] == "songs";
  const bool is_upload =
      expected.version.empty() && (is_of_a_song || (parts.size() == 2 && parts[0] == "sounds"));
  const bool is_memory = parts.size() == 3 && parts[0] == "steps" && parts[2] == "page.json";
  if (!bytes || !(is_toml || is_upload || is_memory || (is_of_a_song && name.ends_with(".csv"))))
    throw BadInput("the page may not change '{}'", printable(name));
  folder_.change(name, bytes, expected);
}

void Lab::start(const std::string& bird, const LabFolder::Expected& expected) {
  const std::scoped_lock lock(mutex_);
  check_voice_name(bird);
  const std::optional<std::string> design = folder_.bytes_of("designs/" + bird + ".toml");
  if (!design) throw BadInput("{} has no design yet", bird);
  configure(bird, design, expected);
}

/// A file that the daemon refuses would keep it from starting next time.
void Lab::configure(const std::string& bird, const std::optional<std::string>& text,
                    const LabFolder::Expected& expected) {
  folder_.change("birds/" + bird + ".toml", text, expected);
  const std::string refusal = reload_(bird);
  if (refusal.empty()) return;
  folder_.take_back();
  throw BadInput("{}", refusal);
}

void Lab::run(const StepRequest& request) {
  const std::scoped_lock lock(mutex_);
  check_voice_name(request.bird);
  jobs_.collect();
  const std::vector<std::string> words = words_of(request, folder_);
  jobs_.start(result_of(request.bird, request.step), words);
}

}  // namespace syrinx
