// Two ways to go through one list of a value's fields: into JSON, and out of it.
#pragma once

#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "server/engine/settings_json.hpp"
#include "server/record/experiment_json.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {

constexpr std::span<const std::string_view> names_of(PhaseKind /*any*/) { return phase_kind_names; }
constexpr std::span<const std::string_view> names_of(Feature /*any*/) { return feature_names; }
constexpr std::span<const std::string_view> names_of(Prompt /*any*/) { return prompt_names; }
constexpr std::span<const std::string_view> names_of(ExperimentConfig::Until /*any*/) {
  return ExperimentConfig::until_names;
}
inline std::span<const std::string_view> names_of(HowlStage /*any*/) {
  static constexpr std::array<std::string_view, 4> names{"suspected", "confirmed", "dismissed",
                                                         "lifted"};
  return names;
}
inline std::span<const std::string_view> names_of(MicrophoneFault /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"", "hum", "noise"};
  return names;
}
inline std::span<const std::string_view> names_of(event::Ignored::Cause /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"own_sound", "level", "rest"};
  return names;
}
constexpr std::span<const std::string_view> names_of(Rest /*any*/) { return rest_names; }
inline std::span<const std::string_view> names_of(Unheard /*any*/) {
  static constexpr std::array<std::string_view, 4> names{"", "muted", "no_output", "no_device"};
  return names;
}

template <class Io>
void nested_fields(Io io, event::Prosthesis& prosthesis) {
  io("motif", prosthesis.motif)("opening_ms", prosthesis.opening_ms);
  io("start_r", prosthesis.start_r)("tolerance", prosthesis.tolerance);
}

template <class Io>
void nested_fields(Io io, event::PlayedStimulus& stimulus) {
  std::string copy = stimulus.copy();  // NOLINT(misc-const-correctness): a reader writes to it
  io("file", stimulus.file)("sha256", stimulus.sha256)("reversed", stimulus.reversed);
  io("copy", copy)("rate", stimulus.rate)("frames", stimulus.frames)("gain", stimulus.gain);
}

class FieldWriter {
 public:
  using Json = nlohmann::ordered_json;

  explicit FieldWriter(Json& json) : json_(json) {}

  template <class Value>
  FieldWriter& operator()(const char* key, const Value& value) {
    json_[key] = written(value);
    return *this;
  }
  /// It is left out if it is empty, zero or false. A number can be rounded to so many decimals.
  template <class Value>
  FieldWriter& if_any(const char* key, const Value& value, int decimals = -1) {
    if (is_none(value)) return *this;
    Json& json = json_[key] = written(value);
    const double scale = std::pow(10, decimals);
    if (decimals >= 0) json = std::round(scale * json.get<double>()) / scale;
    return *this;
  }

  // These put their own keys into the line.
  void spread(Assignment assignment) {
    const request::Set set = describe(assignment);
    json_["key"] = set.key;
    json_["value"] = json_of(set.value);
  }
  void spread(const event::Held& held) {
    for (const auto [channel, value] : held.values) json_[std::string(name_of(channel))] = value;
    if (held.note) (*this)("note", held.note->number)("velocity", held.note->velocity);
  }

 private:
  template <class Value>
  static bool is_none(const Value& value) {
    return value == Value{};
  }
  template <class Value>
  static bool is_none(const std::optional<Value>& value) {
    return !value;
  }

  template <class Value>
  static Json written(const Value& value) {
    Json json;
    if constexpr (std::is_enum_v<Value>) {
      json = names_of(value)[static_cast<std::size_t>(value)];
    } else if constexpr (std::is_aggregate_v<Value>) {
      Value fields = value;
      nested_fields(FieldWriter(json), fields);
    } else {
      json = value;
    }
    return json;
  }
  template <class Value>
  static Json written(const std::optional<Value>& value) {
    return value ? written(*value) : Json();
  }
  static Json written(const Alteration& alteration) { return json_of(alteration); }
  static Json written(const std::shared_ptr<const VoiceSettings>& settings) {
    return settings_json(*settings);
  }
  static Json written(const std::shared_ptr<const ExperimentConfig>& experiment) {
    return json_of(*experiment);
  }

  Json& json_;
};

/// It throws for a field that is missing, or of another type.
class FieldReader {
 public:
  using Json = nlohmann::ordered_json;

  FieldReader(const Json& json, BorrowedTexts& texts) : json_(json), texts_(texts) {}

  template <class Value>
  FieldReader& operator()(const char* key, Value& value) {
    read(json_.at(key), value);
    return *this;
  }
  template <class Value>
  FieldReader& if_any(const char* key, Value& value, int /*decimals*/ = -1) {
    if (const auto found = json_.find(key); found != json_.end() && !found->is_null())
      read(*found, value);
    return *this;
  }

  void spread(Assignment& assignment) const {
    assignment = check_setting(json_.at("key").get<std::string>(), setting_in(json_.at("value")));
  }
  void spread(event::Held& held) const {
    for (const auto& [key, value] : json_.items()) {
      if (const std::optional<Channel> channel = find_channel(key))
        held.values.push_back({*channel, value.get<float>()});
    }
    if (json_.contains("note")) held.note = {json_.at("note"), json_.at("velocity")};
  }

 private:
  template <class Value>
  void read(const Json& json, Value& value) {
    if constexpr (std::is_enum_v<Value>) {
      const std::span names = names_of(value);
      const auto named = std::ranges::find(names, json.get<std::string>());
      if (named == names.end()) throw BadInput("expected another name than {}", json.dump());
      value = static_cast<Value>(named - names.begin());
    } else if constexpr (std::is_aggregate_v<Value>) {
      nested_fields(FieldReader(json, texts_), value);
    } else {
      json.get_to(value);
    }
  }
  template <class Value>
  void read(const Json& json, std::optional<Value>& value) {
    read(json, value.emplace());
  }
  void read(const Json& json, std::string_view& text) {
    text = *texts_.insert(json.get_ref<const std::string&>()).first;
  }
  static void read(const Json& json, Alteration& alteration) { alteration = alteration_in(json); }
  static void read(const Json& json, std::shared_ptr<const VoiceSettings>& settings) {
    settings = std::make_shared<VoiceSettings>(settings_from(json));
  }
  static void read(const Json& json, std::shared_ptr<const ExperimentConfig>& experiment) {
    experiment = std::make_shared<ExperimentConfig>(logged_experiment(json));
  }

  const Json& json_;
  BorrowedTexts& texts_;
};

/// For an event's name alone.
struct NoFields {
  NoFields& operator()(const char* /*key*/, const auto& /*value*/) { return *this; }
  NoFields& if_any(const char* /*key*/, const auto& /*value*/, int /*decimals*/ = -1) {
    return *this;
  }
  void spread(const auto& /*value*/) {}
};

}  // namespace syrinx
