// Cutting songs into syllables, and sorting those into kinds.
#include <random>
#include <set>

#include "analysis/syllables/clustering.hpp"
#include "analysis/syllables/labelling.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::labelling_test {
namespace {

TEST(Clustering, CopiesAddNoGroupAndARareOneStaysApart) {
  std::mt19937 random(1);
  std::normal_distribution<float> normal(0, 0.7F);
  std::vector<std::vector<float>> points;
  for (const auto& [axis, count] : {std::pair{0, 60}, {1, 40}, {2, 5}, {3, 1}}) {
    for (int i = 0; i < count; ++i) {
      std::vector<float>& point = points.emplace_back(12);
      std::ranges::generate(point, [&] { return normal(random); });
      point[axis] += 6;
    }
  }
  const std::vector<std::size_t> groups = cluster(points, 2.5);
  EXPECT_EQ(groups.back(), no_group);
  for (const auto& [first, count] : {std::pair{0, 60}, {60, 40}, {100, 5}})
    EXPECT_EQ(std::ranges::count(groups, groups[first]), count);

  for (std::size_t i = 0; i < 420; ++i) {
    std::vector<float> copy = points[i % 105];
    for (float& value : copy) value += normal(random) / 10;
    points.push_back(copy);
  }
  const std::vector<std::size_t> more = cluster(points, 2.5);
  std::set<std::size_t> kinds(more.begin(), more.end());
  kinds.erase(no_group);
  EXPECT_EQ(kinds.size(), 3);
}

TEST(Segmentation, CutsATrillButNoOtherSyllableAndFindsASoftNote) {
  std::vector<float> levels(50);
  const auto add = [&](std::size_t ms, float db) { levels.insert(levels.end(), ms, db); };
  for (int note = 0; note < 6; ++note) {
    add(14, 40);
    add(10, 24);
  }
  add(50, 0);
  for (const std::size_t ms : {20, 70, 35, 100}) {
    add(ms, 40);
    add(10, 24);
  }
  add(50, 0);
  add(9, 13);
  add(50, 0);
  std::vector<std::int64_t> lengths;
  for (const Span span : syllables_in(levels, 18)) lengths.push_back(span.last_ms - span.first_ms);
  EXPECT_THAT(lengths, ElementsAre(14, 14, 14, 14, 14, 14, 265, 9));
}

TEST(Labelling, KnocksBetweenSongsAreOfNoKind) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  Signal day = whistled("abababab ");
  for (int i = 0; i < 6; ++i)
    day = day + sampled("sound",
                        {[&](double t) { return 0.1 * normal(random) * std::exp(-t / 0.01); }}, 0.4,
                        48000);
  const Folder folder;
  write_sound(folder / "day.wav", in_noise(day.samples, 45), 48000);
  std::string names;
  const Labelling labelling = label_songs(std::array{Path(folder / "day.wav")}, {});
  for (const Label& label : labelling.songs.at(0).labels) names += label.name;
  EXPECT_EQ(names, "abababab------");
}

}  // namespace
}  // namespace syrinx::test::labelling_test
