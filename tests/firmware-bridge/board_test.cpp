// The host's reader, on bytes from the real firmware.
#include "protocol/serial_frame.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <numbers>

namespace syrinx::test::board_test {
namespace {

std::string line_bytes(int switches, double seconds) {
  const Folder folder;
  const Outcome board = run(
      {"env", "BOARD_HURRY=1", "BOARD_LEFT=0.5", "BOARD_RIGHT=-1", "BOARD_PRESSED_FROM_S=0.00253",
       fmt::format("BOARD_SWITCHES={}", switches), fmt::format("BOARD_SECONDS={}", seconds), "sh",
       "-c", R"("$0" > "$1")", std::string(PROGRAM_FOLDER) + "/simulated_board", folder / "line"});
  EXPECT_EQ(board.code, 0) << board.err;
  std::ifstream file(folder / "line", std::ios::binary);
  const std::string bytes{std::istreambuf_iterator(file), {}};
  return bytes.substr(0, bytes.rfind('\0') + 1);
}

TEST(Board, RawFramesHoldEverySampleAndTheLineKeepsUp) {
  const std::vector<BoardFrame> frames = BoardReader().read(line_bytes(0, 0.5));
  ASSERT_GE(frames.size(), 498);
  std::uint32_t row = 0;
  for (const BoardFrame& frame : frames) {
    ASSERT_EQ(frame.counter, row);
    for (std::size_t i = 0; i < frame.values.size(); i += 3, ++row) {
      const double tone = std::sin(2 * std::numbers::pi * 1130 * row / frame.rate());
      ASSERT_NEAR(frame.values[i], 0.5 * tone, 5e-5);
      ASSERT_NEAR(frame.values[i + 1], -tone, 5e-5);
      ASSERT_EQ(frame.values[i + 2], row >= 40 ? 1 : 0) << row;
    }
  }
}

TEST(Board, EnvelopesRiseWithThePapersTimeConstant) {
  const std::vector<BoardFrame> frames = BoardReader().read(line_bytes(1, 0.1));
  ASSERT_GT(frames.size(), 90);
  for (const std::size_t ms : {10, 90}) {
    const double mean = 2 / std::numbers::pi * (1 - std::exp(-static_cast<double>(ms) / 10));
    EXPECT_NEAR(frames[ms - 1].values[0], 0.5 * mean, 0.004);
    EXPECT_NEAR(frames[ms - 1].values[1], mean, 0.008);
  }
}

TEST(Board, AlphaFollowsTheComparator) {
  const std::vector<BoardFrame> frames = BoardReader().read(line_bytes(2, 0.01));
  EXPECT_NEAR(frames.at(1).values[0], 0.05, 1e-6);
  EXPECT_NEAR(frames.at(2).values[0], -0.15, 1e-6);
}

TEST(Board, BytesCanBeCutAnywhere) {
  const std::string bytes = line_bytes(0, 0.005);
  const std::size_t whole = BoardReader().read(bytes).size();
  ASSERT_GE(whole, 3);
  for (std::size_t cut = 0; cut < bytes.size(); ++cut) {
    BoardReader reader;
    const std::size_t before = reader.read(bytes.substr(0, cut)).size();
    EXPECT_EQ(before + reader.read(bytes.substr(cut)).size(), whole);
    EXPECT_EQ(reader.take_damaged(), 0);
  }
}

TEST(Board, NoFlippedBitOrDroppedBytePassesOrCostsMoreThanTwoFrames) {
  const std::string bytes = line_bytes(0, 0.006);
  const std::vector<BoardFrame> sound = BoardReader().read(bytes);
  const std::size_t second = bytes.find('\0', 1) + 1;
  for (std::size_t at = second; at <= bytes.find('\0', second); ++at) {
    for (unsigned bit = 0; bit <= 8; ++bit) {
      std::string harmed = bytes;
      harmed[at] = static_cast<char>(harmed[at] ^ 1U << bit);
      if (bit == 8) harmed.erase(at, 1);
      BoardReader reader;
      const std::vector<BoardFrame> frames = reader.read(harmed);
      EXPECT_GE(reader.take_damaged(), 1);
      EXPECT_GE(frames.size() + 2, sound.size());
      for (const BoardFrame& frame : frames)
        ASSERT_EQ(frame.values, sound.at(frame.counter / 16).values);
    }
  }
}

}  // namespace
}  // namespace syrinx::test::board_test
