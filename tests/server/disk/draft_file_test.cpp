#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::draft_file_test {
namespace {

class Draft : public testing::Test {
 protected:
  void expect_only(const std::string& text) const {
    EXPECT_EQ(read_text(path), text);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / ""), {}), 1);
  }

  /// With no descriptor to spare, a nameless file fails as it does on a file system without them.
  void replace_through_a_named_draft(const std::function<void(const Path&)>& write) const {
    rlimit usual{};
    getrlimit(RLIMIT_NOFILE, &usual);
    const rlimit none{0, usual.rlim_max};
    const std::function<void(const Path&)> checked = [&](const Path& draft) {
      setrlimit(RLIMIT_NOFILE, &usual);
      EXPECT_EQ(draft.extension(), ".part");
      write(draft);
    };
    setrlimit(RLIMIT_NOFILE, &none);
    replace_file(path, checked);
  }

  Folder folder;
  Path path = folder.write("a.csv", "old");
};

void finish(const Path& draft) { std::ofstream(draft) << "new"; }

void fail_midway(const Path& draft) {
  std::ofstream(draft) << "half";
  throw BadInput("the disk is full");
}

void die_midway(const Path& draft) {
  std::ofstream(draft) << "half";
  std::ignore = std::raise(SIGKILL);
}

TEST_F(Draft, TakesTheOldFilesPlaceWithItsUsualPermissions) {
  const std::filesystem::perms usual = std::filesystem::status(path).permissions();
  replace_file(path, finish);
  expect_only("new");
  EXPECT_EQ(std::filesystem::status(path).permissions(), usual);
}

TEST_F(Draft, AFailedWriteLeavesTheOldFileAndNoDraft) {
  EXPECT_EQ(complaint([&] { replace_file(path, fail_midway); }), "the disk is full");
  expect_only("old");
}

TEST_F(Draft, SoDoesAProgramThatIsKilled) {
  const int nameless = open((folder / "").c_str(), O_TMPFILE | O_WRONLY, 0600);
  if (nameless < 0) GTEST_SKIP() << "this file system has no nameless files";
  close(nameless);
  EXPECT_EXIT(replace_file(path, die_midway), testing::KilledBySignal(SIGKILL), "");
  expect_only("old");
}

TEST_F(Draft, IsAHiddenFileWhereItCannotBeNameless) {
  EXPECT_EQ(complaint([&] { replace_through_a_named_draft(fail_midway); }), "the disk is full");
  expect_only("old");
  replace_through_a_named_draft(finish);
  expect_only("new");
}

}  // namespace
}  // namespace syrinx::test::draft_file_test
