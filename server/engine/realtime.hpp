// Marks what RealtimeSanitizer is to watch. In other builds the marks are empty.
#pragma once

#ifdef __has_feature
#if __has_feature(realtime_sanitizer)
#define SYRINX_REALTIME_SANITIZER
#include <sanitizer/rtsan_interface.h>
#endif
#endif

namespace syrinx {

#ifdef SYRINX_REALTIME_SANITIZER
#define SYRINX_NONBLOCKING [[clang::nonblocking]]
using KnownNotToBlock = __rtsan::ScopedDisabler;
#else
#define SYRINX_NONBLOCKING
struct KnownNotToBlock {};
#endif

}  // namespace syrinx
