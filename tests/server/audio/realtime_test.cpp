// Shows that RealtimeSanitizer, which threads_test.cpp passes in this build, can fail.
#include <mutex>

#include "server/audio/audio_callback.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::realtime_test {
namespace {

/// Runs a real period, but with a kernel that misbehaves deep inside it.
void run_period_with(void (*filter)(VoiceGroup&, Workspace&, std::size_t)) {
  Kernels kernels = supported_kernels().front();
  kernels.filter = filter;
  LiveEngine engine({}, 64, kernels);
  AudioCallback thread(engine, -1);
  ASSERT_TRUE(engine.submit({0, engine.storage(0).open({})}) &&
              engine.submit({0, command::Subscribe{true}}));
  thread.run_period(64, {}, 0, false);
}

void allocate(VoiceGroup& group, Workspace& /*work*/, std::size_t /*frames*/) {
  group.trachea.ring.reserve(1000);
}

void lock(VoiceGroup& /*group*/, Workspace& /*work*/, std::size_t /*frames*/) {
  static std::mutex mutex;
  const std::scoped_lock held(mutex);
}

TEST(RealtimeDeathTest, AnAllocationIsCaught) {
  EXPECT_DEATH(run_period_with(allocate), "RealtimeSanitizer.*alloc");
}

TEST(RealtimeDeathTest, ALockIsCaught) {
  EXPECT_DEATH(run_period_with(lock), "RealtimeSanitizer.*pthread_mutex_lock");
}

}  // namespace
}  // namespace syrinx::test::realtime_test
