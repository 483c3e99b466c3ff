#include "clients/cli/command_result.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {

void Report::describe_sound(std::int64_t frames, float peak, int rate, const std::string& file) {
  const double seconds = static_cast<double>(frames) / rate;
  const double peak_db = 20 * std::log10(peak);
  json.update({{"output", file.empty() ? Json() : Json(file)},
               {"rate", rate},
               {"frames", frames},
               {"seconds", seconds},
               {"peak_db", peak_db}});
  line("{} {:.3f} s at {} Hz, peak {:.1f} dBFS", file.empty() ? "heard" : "wrote " + file + ":",
       seconds, rate, peak_db);
}

void Report::describe_silence(const Layout& layout, const SignCheck& signs) {
  if (signs.looks_flipped()) {
    warnings.emplace_back(
        "the signs of alpha and beta look flipped, since a source sings where both are negative; "
        "--flip-signs negates them");
    return;
  }
  if (json.at("peak_db").get<double>() >= -100) return;
  if (layout.is_raw()) {
    warnings.emplace_back(
        "the sound is silent: no gate opened. See pressure_threshold, sound_gate_db and "
        "sound_min_db");
  } else if (layout.has(Channel::p)) {
    warnings.emplace_back(
        "the sound is silent. `syrinx map` shows the p and k at which a model sings");
  } else {
    warnings.emplace_back(
        "the sound is silent. A source sings at negative alpha, such as -0.15; some programs flip "
        "the signs of alpha and beta");
  }
}

void Report::describe_picture(const std::string& file) {
  json["plot"] = file;
  line("wrote {}", file);
}

void Report::describe_advice(std::string_view advice) {
  if (!advice.empty()) warnings.push_back(fmt::format("the voice: {}", advice));
}

void Report::describe_clamps(std::uint64_t clamps) {
  json["clamps"] = clamps;
  if (clamps > 0)
    warnings.push_back(
        fmt::format("{} values were outside the stable range, and were clamped", clamps));
}

void Report::describe_comparison(const Comparison& comparison) {
  json.update({{"d_pitch", comparison.pitch.mean},
               {"d_pitch_sd", comparison.pitch.deviation},
               {"d_sci", comparison.sci.mean},
               {"d_sci_sd", comparison.sci.deviation},
               {"envelope_r", comparison.envelope_r},
               {"frames", comparison.frames},
               {"unmatched_frames", comparison.unmatched}});
  line("{}", describe_distances(comparison));
  line("over {} voiced frames of 10 ms; in {} of them the copy has no pitch", comparison.frames,
       comparison.unmatched);
}

Json whole_status(Client& client) {
  Json status = Json::parse(client.status());
  Json& voices = status.at("voices");
  while (voices.size() < status.at("voice_count")) {
    const Json more = Json::parse(client.status(voices.size())).at("voices");
    if (more.empty()) break;
    voices.insert(voices.end(), more.begin(), more.end());
  }
  return status;
}

std::string describe_organ(const VoiceSettings& voice) {
  const TractKind tract = voice.voicing().tract;
  const Model model = voice.voicing().model;
  return (model != Model::normal_form ? fmt::format("{} model, ", facts_of(model).name) : "") +
         fmt::format("γ {} /s", voice.gamma) +
         (tract != TractKind::none ? fmt::format(", trachea {} cm", voice.trachea_cm) : "") +
         (tract == TractKind::full ? fmt::format(", cavity {} Hz", voice.cavity_hz) : "") +
         (tract == TractKind::tubes ? fmt::format(", beak {} cm", voice.beak_cm) : "");
}

std::string describe_distances(const Comparison& comparison) {
  return fmt::format(
      "d_pitch {:.3f} ± {:.3f}   d_SCI {:.3f} ± {:.3f}   envelope r {}", comparison.pitch.mean,
      comparison.pitch.deviation, comparison.sci.mean, comparison.sci.deviation,
      std::isnan(comparison.envelope_r) ? "none" : fmt::format("{:.3f}", comparison.envelope_r));
}

Json describe(const Delays& delays, std::string_view measures, std::string_view leaves_out) {
  const std::size_t count = delays.measured() + delays.lost();
  Json json{{"count", count},
            {"lost", delays.lost()},
            {"loss", static_cast<double>(delays.lost()) /
                         static_cast<double>(std::max<std::size_t>(count, 1))}};
  for (const auto& [key, share] :
       {std::pair{"p50_ms", 0.5}, {"p99_ms", 0.99}, {"p99_9_ms", 0.999}, {"max_ms", 1.0}}) {
    json[key] = delays.measured() > 0 ? Json(delays.quantile_ms(share)) : Json();
  }
  json.update({{"measures", measures}, {"leaves_out", leaves_out}});
  return json;
}

Json describe_onsets(const Delays& delays) {
  return describe(
      delays,
      "a streamed onset, with its wait for its block to fill, to that onset in the returned audio",
      "the rig's converters, the sound card's buffers and converters, and the air");
}

}  // namespace syrinx
