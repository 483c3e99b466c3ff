// A length, a level, a chance or a count from day to day. Noise hides what it follows, so a day's
// mean rests on those renditions that are a fair sample. docs/report.md has the method.
#pragma once

#include <array>

#include "analysis/report/day_course.hpp"
#include "analysis/report/record_scan.hpp"

namespace syrinx {

struct MeasureKind {
  std::string_view name;        ///< In tables.
  std::string_view noun, unit;  ///< In sentences.
  std::string_view change_unit;
  /// Whether it is of the order of syllables, which noise changes at once.
  bool is_of_order = false;
  bool is_percentage = false;
};

namespace measure {
inline constexpr MeasureKind duration{"duration", "length", "ms", "ms"};
inline constexpr MeasureKind interval{"interval", "interval", "ms", "ms"};
inline constexpr MeasureKind level{"level", "level", "dBFS", "dB"};
inline constexpr MeasureKind chance{"chance", "chance", "%", "points", true, true};
inline constexpr MeasureKind repeats{"repeats", "count", "in a row", "repeats", true};
}  // namespace measure

struct MeasureCourse : DayCourse {
  /// In sentences: where it ended, and how fast it moved; or why that cannot be said.
  [[nodiscard]] std::string summary() const;

  MeasureKind kind{};
  std::string label{}, context{};
  std::string next{};  ///< The label that a chance is of.
  int trigger = 0;
  bool is_shown = true;  ///< If not, it is in the table of all measures alone.
};

/// Its memory does not grow with the renditions.
class MeasureSamples {
 public:
  enum Arm : std::uint8_t { plain, catch_trial, hit, catch_bout };
  struct Place {
    static Place of(const ScannedRendition& sung);

    Date day;
    ExperimentPhase phase;
    std::int64_t bout;
    Arm arm = plain;
    bool has_catch_bouts = false;  ///< Whether the experiment draws any.
  };

  void add(const Place& place, double value);
  /// One that our own sound lay over.
  void add_hidden(const Place& place) { ++group_at(place).hidden[place.arm]; }
  /// One that could not be measured for another reason.
  void add_unclear(const Place& place) { ++group_at(place).unclear; }
  void borrow_baseline_of(const MeasureSamples& other) { borrow_baseline(groups_, other.groups_); }

  [[nodiscard]] MeasureCourse course(const MeasureKind& kind) const;

  struct Group {
    /// For each arm in turn, the sum of its values and their count.
    using Sums = std::array<double, 8>;

    void end_bout();

    std::int64_t bout = 0;
    Sums of_bout{}, of_day{};
    std::array<Sums, 8> products{};  ///< Of each two sums of a bout, added up over the bouts.
    std::array<double, 4> squares{}, hidden{};
    double unclear = 0, bouts = 0, catch_bouts = 0;
    bool has_catch_bouts = false;
  };

 private:
  Group& group_at(const Place& place);

  DayGroups<Group> groups_;
};

}  // namespace syrinx
