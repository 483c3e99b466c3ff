// A cached sound is its source's, sample for sample, however it is passed along.
#include "analysis/measure/cached_sound.hpp"

#include <numeric>

#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::cached_sound_test {
namespace {

/// Samples that count up from zero. It counts the passes that are begun, too.
class CountingSound final : public SoundReader {
 public:
  explicit CountingSound(std::size_t seconds) : samples(seconds * analysis_rate), sound_(samples) {
    std::iota(samples.begin(), samples.end(), 0.F);
  }

  void rewind() override {
    ++passes;
    sound_.rewind();
  }
  std::span<const float> read() override { return sound_.read(); }

  std::vector<float> samples;
  int passes = 0;

 private:
  MemorySound sound_;
};

TEST(CachedSound, ReadsAShortSoundOnce) {
  CountingSound source(2);
  CachedSound cached(source);
  for (int pass = 0; pass < 3; ++pass) EXPECT_TRUE(all_of_sound(cached) == source.samples) << pass;
  EXPECT_EQ(source.passes, 1);
}

TEST(CachedSound, IsWholeAfterAPassThatWasLeftUnfinished) {
  CountingSound source(2);
  CachedSound cached(source);
  cached.rewind();
  ASSERT_LT(cached.read().size(), source.samples.size());
  for (int pass = 0; pass < 2; ++pass) EXPECT_TRUE(all_of_sound(cached) == source.samples) << pass;
}

TEST(CachedSound, ReadsALongSoundAtEachPass) {
  CountingSound source(61);
  CachedSound cached(source);
  for (int pass = 0; pass < 2; ++pass) EXPECT_TRUE(all_of_sound(cached) == source.samples) << pass;
  EXPECT_EQ(source.passes, 2);
}

}  // namespace
}  // namespace syrinx::test::cached_sound_test
