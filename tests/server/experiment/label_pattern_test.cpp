// Patterns of labels, held against the standard library's regular expressions.
#include "server/experiment/label_pattern.hpp"

#include <random>
#include <regex>

#include "tests/support/expect.hpp"

namespace syrinx::test::label_pattern_test {
namespace {

TEST(LabelPattern, MatchesWhereARegularExpressionDoes) {
  const std::vector<std::string> labels{"a", "b", "c"};
  std::mt19937 random(1);
  for (const char* text :
       {"ab", "ab$", "^a+", "b{3}", "ab{2,}", "cb{1,2}", "(ab|c)a?", "a.c", "[ab]c*a", "[^a]b",
        "(^|c)(ab){2}", "a(b|c{0}a)*c", "((a|b){2}c){1,2}"}) {
    LabelPattern pattern(text, labels);
    const std::regex expected(std::string("(") + text + ")$");
    int matches = 0;
    for (int bout = 0; bout < 150; ++bout) {
      pattern.begin_bout();
      for (std::string sung; sung.size() < 8;) {
        const std::string& label = labels[random() % 3];
        pattern.add(label);
        ASSERT_EQ(pattern.matches(), std::regex_search(sung += label, expected))
            << text << " on " << sung;
        matches += pattern.matches() ? 1 : 0;
      }
    }
    EXPECT_GT(matches, 0) << text;
  }
}

TEST(LabelPattern, TakesLongLabelsAndForgetsWhatNoiseMayHaveHidden) {
  LabelPattern pattern("intro{2} in", std::vector<std::string>{"in", "intro"});
  for (const bool is_hidden : {false, true}) {
    pattern.begin_bout();
    pattern.add("intro");
    if (is_hidden) pattern.forget();
    pattern.add("intro");
    pattern.add("in");
    EXPECT_EQ(pattern.matches(), !is_hidden);
  }
}

TEST(LabelPattern, MistakesSayWhatWasExpected) {
  for (const auto& [text, expected] :
       std::vector<std::pair<std::string, const char*>>{{"ax", "one of the labels a, b, at 'x'"},
                                                        {"(a", "a ) at its end"},
                                                        {"a)", "a ( before this"},
                                                        {"[a", "one of the labels"},
                                                        {"a{3,2}", "a count"},
                                                        {"a*", "would match everywhere"},
                                                        {"", "would match everywhere"},
                                                        {"(a{9}){9}", "at most 64"},
                                                        {"((){99}){99}", "a label"},
                                                        {std::string(9000, '('), "at most 500"}}) {
    const std::string& own = text;
    EXPECT_THAT(complaint([&] { LabelPattern(own, std::vector<std::string>{"a", "b"}); }),
                HasSubstr(expected));
  }
}

}  // namespace
}  // namespace syrinx::test::label_pattern_test
