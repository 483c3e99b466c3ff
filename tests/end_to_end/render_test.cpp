// `render` over real UDP, against `syrinx render`.
#include <cmath>

#include "clients/cpp/client.hpp"
#include "server/inputs/gesture_file.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::render_test {
namespace {

/// Sweeps on both sides, with rests.
Signal phrase(float rate) {
  Signal signal{Layout::parse("alpha:beta:gain:pitch2"), rate, {}};
  for (int i = 0; i < static_cast<int>(0.23F * rate); ++i) {
    const float t = static_cast<float>(i) / rate;
    signal.samples.insert(signal.samples.end(),
                          {0.2F * std::cos(60 * t), -10 * t * t, 1 + t, t < 0.1F ? 0 : 9000 * t});
  }
  return signal;
}

class RenderOverUdp : public testing::TestWithParam<int> {};

INSTANTIATE_TEST_SUITE_P(Hz, RenderOverUdp,
                         testing::Values(100, 1000, 3125, 30000, 44100, 44150, 48000, 96000));

TEST_P(RenderOverUdp, EqualsOfflineBitForBitAtAnyBlockSize) {
  const Folder folder;
  const Signal signal = phrase(static_cast<float>(GetParam()));
  write_gestures(folder / "in.csv", signal);
  ASSERT_EQ(run({"syrinx", "render", folder / "in.csv", "-o", folder / "out.wav", "--set",
                 "trachea_cm=2.1"})
                .code,
            0);
  const std::vector<float> expected = read_sound(folder / "out.wav").samples;
  ASSERT_GT(peak(expected), 0.05);

  const Daemon daemon;
  Client client(daemon.address(), std::chrono::seconds(20));
  const std::size_t most = std::min(GetParam() / 10, 4000);  // 100 ms, or what fits a datagram.
  const std::vector<std::vector<std::size_t>> cuttings{{1}, {7}, {48}, {most}, {1, 333, 2, 64, 31}};
  for (const auto& sizes : cuttings) {
    client.stop("a");
    client.set("a", "trachea_cm", 2.1);
    std::vector<float> sound;
    for (std::size_t first = 0, i = 0; first < signal.frames(); ++i) {
      const Signal part = signal.slice(first, std::min(sizes[i % sizes.size()], most));
      const reply::Audio audio = client.render("a", part, static_cast<std::int64_t>(first));
      sound.insert(sound.end(), audio.samples.begin(), audio.samples.end());
      first += part.frames();
    }
    ASSERT_EQ(sound.size(), expected.size());
    EXPECT_TRUE(
        std::ranges::equal(std::as_bytes(std::span(sound)), std::as_bytes(std::span(expected))))
        << "blocks of " << sizes[0];
  }
}

}  // namespace
}  // namespace syrinx::test::render_test
