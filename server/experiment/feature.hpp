// What a rule can measure of a syllable, and the threshold that it holds that against.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace syrinx {

enum class Feature : std::uint8_t { pitch, duration, interval, level };
inline constexpr std::array<std::string_view, 4> feature_names{"pitch", "duration", "interval",
                                                               "level"};

struct FeatureFacts {
  std::string_view unit;      ///< As it ends a key.
  std::string_view symbol;    ///< As it is printed.
  const char* threshold_key;  ///< In the log.
  double least, most;         ///< Of a fixed threshold.
};

constexpr std::string_view name_of(Feature feature) {
  return feature_names[static_cast<std::size_t>(feature)];
}
constexpr FeatureFacts facts_of(Feature feature) {
  constexpr std::array<FeatureFacts, feature_names.size()> all{
      {{"hz", "Hz", "threshold_hz", 0, 100000},
       {"ms", "ms", "threshold_ms", 1, 1000},
       {"ms", "ms", "threshold_ms", 1, 60000},
       {"db", "dBFS", "threshold_db", -120, -1}}};
  return all[static_cast<std::size_t>(feature)];
}

struct ThresholdRule {
  /// As pitch_below_percentile.
  [[nodiscard]] std::string key() const {
    return std::string(name_of(feature)) + (above ? "_above_" : "_below_") +
           std::string(is_percentile ? "percentile" : facts_of(feature).unit);
  }
  /// The measure is taken as it is remembered, so that a tie is a tie.
  [[nodiscard]] bool is_met(double measure, double threshold) const {
    const auto kept = static_cast<float>(measure);
    return above ? kept > threshold : kept < threshold;
  }

  bool above;
  bool is_percentile;
  double value;
  bool one_way = false;
  Feature feature = Feature::pitch;
};

struct RuleForm {
  std::string key;
  ThresholdRule rule;  ///< With no value.
};

inline std::span<const RuleForm> rule_forms() {
  static const auto forms = [] {
    std::array<RuleForm, 4 * feature_names.size()> all{};
    for (std::size_t i = 0; i < all.size(); ++i) {
      const ThresholdRule rule{i % 2 == 0, i % 4 >= 2, 0, false, static_cast<Feature>(i / 4)};
      all[i] = {rule.key(), rule};
    }
    return all;
  }();
  return forms;
}

}  // namespace syrinx
