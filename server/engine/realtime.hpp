// Marks the functions that RealtimeSanitizer is to watch.
#pragma once

#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
#define SYRINX_NONBLOCKING [[clang::nonblocking]]
#endif
#endif

#ifndef SYRINX_NONBLOCKING
#define SYRINX_NONBLOCKING
#endif
