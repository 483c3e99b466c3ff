#include "analysis/syllables/moment_search.hpp"

#include <gtest/gtest.h>

namespace syrinx {
namespace {

/// The moment of a kind that does so at 14, 20 and 28 ms, and how often it was tested.
std::pair<double, int> moment_chosen(const std::array<KindTest, 3>& results,
                                     std::optional<double> latest_ms = 100) {
  DetectorModel model;
  model.kinds.push_back({"a", 40});
  std::map<std::string, double> free;
  if (latest_ms) free["a"] = *latest_ms;
  MomentSearch search(model, free);
  int tests = 1;
  while (search.try_later({{"a", results.at(tests - 1)}})) ++tests;
  search.settle();
  return {model.kinds[0].moment_ms, tests};
}

KindTest with_mistakes(std::size_t mistakes, double decoy_share = 0) {
  return {.renditions = 100, .mistakes = mistakes, .decoy_share = decoy_share};
}

TEST(MomentSearch, TakesTheEarliestMomentThatIsAsGoodAsALaterOne) {
  const KindTest perfect = with_mistakes(0);
  EXPECT_EQ(moment_chosen({perfect, perfect, perfect}), std::pair(14.0, 1));
  EXPECT_EQ(moment_chosen({with_mistakes(3), perfect, perfect}), std::pair(20.0, 2));
  EXPECT_EQ(moment_chosen({with_mistakes(3), with_mistakes(2), perfect}), std::pair(28.0, 3));
  EXPECT_EQ(moment_chosen({with_mistakes(2), with_mistakes(2), with_mistakes(2)}),
            std::pair(14.0, 3));
}

TEST(MomentSearch, WaitsIfAStrangerWouldTriggerSooner) {
  EXPECT_EQ(moment_chosen({with_mistakes(0, 0.5), with_mistakes(0, 0.3), with_mistakes(0, 0.1)}),
            std::pair(28.0, 3));
  EXPECT_EQ(moment_chosen({with_mistakes(0, 0.5), with_mistakes(0, 0.5), with_mistakes(0, 0.5)}),
            std::pair(28.0, 3));
  EXPECT_EQ(moment_chosen({with_mistakes(0, 0.1), with_mistakes(0, 0.1), with_mistakes(0, 0.1)}),
            std::pair(14.0, 3));
}

TEST(MomentSearch, KeepsWithinAShortSyllableAndLeavesAChosenMomentAlone) {
  const std::array results{with_mistakes(9), with_mistakes(5), with_mistakes(0)};
  EXPECT_EQ(moment_chosen(results, 17), std::pair(17.0, 2));
  EXPECT_EQ(moment_chosen(results, 11), std::pair(11.0, 1));
  EXPECT_EQ(moment_chosen(results, std::nullopt), std::pair(40.0, 1));
}

}  // namespace
}  // namespace syrinx
