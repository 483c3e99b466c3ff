// Preloaded, it answers for /dev/snd in the kernel's place, under the real alsa-lib and RtAudio.
#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <deque>
#include <fstream>
#include <mutex>
#include <sstream>
#include <thread>
#include <utility>

#include "tests/peers/simulated_cards/card.hpp"

namespace syrinx::test {
namespace {

constexpr std::size_t ring_bytes = std::size_t{8} << 20U;
constexpr int control = -1;

struct DeviceFile {
  std::atomic<Card*> card = nullptr;
  int number = 0;
  int direction = control;
};

std::array<DeviceFile, 1024> device_files;
std::mutex kernel;
using Lock = std::unique_lock<std::mutex>;

/// Never destroyed, since the program's threads may outlast its statics.
std::deque<Card>& cards() {
  static auto* const all = [] {
    auto* found = new std::deque<Card>;
    std::ifstream file(secure_getenv("SIMULATED_CARDS"));
    for (std::string line; std::getline(file, line);) {
      std::istringstream words(line);
      found->emplace_back(words);
    }
    return found;
  }();
  return *all;
}

DeviceFile* device_file(int descriptor) {
  const bool is_ours = descriptor >= 0 && descriptor < std::ssize(device_files) &&
                       device_files.at(descriptor).card != nullptr;
  return is_ours ? &device_files.at(descriptor) : nullptr;
}

int with_errno(int result) {
  if (result >= 0) return result;
  errno = -result;
  return -1;
}

void* map_file(void* address, std::size_t size, int protection, int flags, int descriptor,
               off_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel's convention
  return reinterpret_cast<void*>(
      syscall(SYS_mmap, address, size, protection, flags, descriptor, offset));
}

/// A file beside the card's holds its buffer, and a lock on that keeps other programs out.
int open_part(int number, int direction, int flags) {
  Card& card = cards().at(number);
  if (card.is_gone() || (direction != control && card.model().most_channels(direction) == 0))
    return -ENOENT;
  const std::string name = card.model().file + ".buffer" + std::to_string(direction);
  const int descriptor =
      openat(AT_FDCWD, name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | (flags & O_NONBLOCK), 0600);
  if (direction != control) {
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 || ftruncate(descriptor, 0) != 0 ||
        ftruncate(descriptor, ring_bytes) != 0) {
      syscall(SYS_close, descriptor);
      return -EBUSY;
    }
    void* ring = map_file(nullptr, ring_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    card.pcm(direction) = {.plays = direction == 0,
                           .ring = {static_cast<std::byte*>(ring), ring_bytes}};
  }
  DeviceFile& file = device_files.at(descriptor);
  file.number = number;
  file.direction = direction;
  file.card = &card;
  return descriptor;
}

int open_device(const std::string& name, int flags) {
  const Lock lock(kernel);
  for (int number = 0; number < std::ssize(cards()); ++number) {
    const std::string card = "C" + std::to_string(number);
    if (name == "control" + card) return open_part(number, control, flags);
    if (name == "pcm" + card + "D0p") return open_part(number, SNDRV_PCM_STREAM_PLAYBACK, flags);
    if (name == "pcm" + card + "D0c") return open_part(number, SNDRV_PCM_STREAM_CAPTURE, flags);
  }
  return -ENOENT;
}

int answer_control(const DeviceFile& file, unsigned request, void* argument) {
  const CardModel& model = file.card.load()->model();
  switch (request) {
    case SNDRV_CTL_IOCTL_PVERSION:
      *static_cast<int*>(argument) = SNDRV_CTL_VERSION;
      return 0;
    case SNDRV_CTL_IOCTL_CARD_INFO: {
      auto& info = *static_cast<snd_ctl_card_info*>(argument) = {};
      info.card = file.number;
      std::ranges::copy(model.id, std::begin(info.id));
      std::ranges::copy(model.model, std::begin(info.name));
      std::ranges::copy(model.long_name, std::begin(info.longname));
      return 0;
    }
    case SNDRV_CTL_IOCTL_PCM_NEXT_DEVICE:
      *static_cast<int*>(argument) = *static_cast<int*>(argument) < 0 ? 0 : -1;
      return 0;
    case SNDRV_CTL_IOCTL_PCM_INFO:
      return model.most_channels(static_cast<snd_pcm_info*>(argument)->stream) > 0 ? 0 : -ENOENT;
    default:
      return request == SNDRV_CTL_IOCTL_PCM_PREFER_SUBDEVICE ? 0 : -ENOTTY;
  }
}

/// As a card wakes its program: at the end of a period. False if the PCM has stopped.
bool await_interrupt(Lock& lock, Card& card, const Card::Pcm& pcm) {
  const std::chrono::duration<double> time(card.seconds_to_period(pcm));
  lock.unlock();
  std::this_thread::sleep_for(time);
  lock.lock();
  card.catch_up();
  return pcm.runs() && !card.is_gone();
}

/// `place` gives the program's bytes for a frame and a channel.
template <class Transfer, class Place>
int transfer(Lock& lock, Card& card, Card::Pcm& pcm, bool may_wait, Transfer& asked, Place place) {
  const auto frames = static_cast<long>(asked.frames);
  const auto start_at = [&](long ready) {
    if (pcm.state == SNDRV_PCM_STATE_PREPARED &&
        std::cmp_greater_equal(ready, pcm.thresholds.start_threshold))
      card.enter(pcm, SNDRV_PCM_STATE_RUNNING);
  };
  if (!pcm.plays) start_at(frames);
  while (may_wait && pcm.runs() && pcm.available() < frames && await_interrupt(lock, card, pcm)) {
  }
  if (pcm.state == SNDRV_PCM_STATE_XRUN) return -EPIPE;
  asked.result = std::min(frames, pcm.available());
  if (asked.result <= 0) return -EAGAIN;
  for (long frame = 0; frame < asked.result; ++frame, ++pcm.program_at) {
    for (long channel = 0; channel < pcm.channels; ++channel) {
      const std::span own = card.sample(pcm, pcm.program_at, channel);
      std::byte* theirs = place(frame, channel);
      std::copy_n(pcm.plays ? theirs : own.data(), own.size(), pcm.plays ? own.data() : theirs);
    }
  }
  if (pcm.plays) start_at(pcm.program_at);
  return 0;
}

int exchange_pointers(Card::Pcm& pcm, snd_pcm_sync_ptr& pointers) {
  if ((pointers.flags & SNDRV_PCM_SYNC_PTR_HWSYNC) != 0 && pcm.state == SNDRV_PCM_STATE_XRUN)
    return -EPIPE;
  if ((pointers.flags & SNDRV_PCM_SYNC_PTR_APPL) == 0)
    pcm.program_at = static_cast<long>(pointers.c.control.appl_ptr);
  if ((pointers.flags & SNDRV_PCM_SYNC_PTR_AVAIL_MIN) == 0)
    pcm.thresholds.avail_min = pointers.c.control.avail_min;
  pointers.c.control.appl_ptr = pcm.program_at;
  pointers.c.control.avail_min = pcm.thresholds.avail_min;
  pointers.s.status.state = pcm.state;
  pointers.s.status.hw_ptr = pcm.card_at;
  return 0;
}

int answer_pcm(Lock& lock, int descriptor, const DeviceFile& file, unsigned request,
               void* argument) {
  Card& card = *file.card;
  Card::Pcm& pcm = card.pcm(file.direction);
  const long bytes = card.model().sample_bytes;
  const bool may_wait = (fcntl(descriptor, F_GETFL) & O_NONBLOCK) == 0;
  card.catch_up();
  switch (request) {
    case SNDRV_PCM_IOCTL_PVERSION:
      *static_cast<int*>(argument) = SNDRV_PCM_VERSION;
      return 0;
    case SNDRV_PCM_IOCTL_INFO: {
      auto& info = *static_cast<snd_pcm_info*>(argument) = {};
      info.card = file.number;
      info.stream = file.direction;
      return 0;
    }
    case SNDRV_PCM_IOCTL_HW_REFINE:
      return card.model().refine(file.direction, *static_cast<snd_pcm_hw_params*>(argument));
    case SNDRV_PCM_IOCTL_HW_PARAMS:
      return card.configure(pcm, *static_cast<snd_pcm_hw_params*>(argument));
    case SNDRV_PCM_IOCTL_SW_PARAMS:
      pcm.thresholds = *static_cast<snd_pcm_sw_params*>(argument);
      return 0;
    case SNDRV_PCM_IOCTL_CHANNEL_INFO: {
      auto& info = *static_cast<snd_pcm_channel_info*>(argument);
      const bool is_interleaved = card.model().is_interleaved;
      const long place = card.sample(pcm, 0, info.channel).data() - pcm.ring.data();
      info.offset = is_interleaved ? 0 : place;
      info.first = is_interleaved ? static_cast<unsigned>(8 * place) : 0;
      info.step = static_cast<unsigned>(8 * bytes * (is_interleaved ? pcm.channels : 1));
      return 0;
    }
    case SNDRV_PCM_IOCTL_PREPARE:
      if (pcm.runs()) return -EBUSY;
      card.enter(pcm, SNDRV_PCM_STATE_PREPARED);
      return 0;
    case SNDRV_PCM_IOCTL_START:
      if (pcm.state != SNDRV_PCM_STATE_PREPARED) return -EBADFD;
      card.enter(pcm, SNDRV_PCM_STATE_RUNNING);
      return 0;
    case SNDRV_PCM_IOCTL_DROP:
      card.enter(pcm, SNDRV_PCM_STATE_SETUP);
      return 0;
    case SNDRV_PCM_IOCTL_LINK:
      card.is_linked = true;
      return 0;
    case SNDRV_PCM_IOCTL_DELAY:
      *static_cast<snd_pcm_sframes_t*>(argument) = card.delay(pcm);
      return pcm.state == SNDRV_PCM_STATE_XRUN ? -EPIPE : 0;
    case SNDRV_PCM_IOCTL_SYNC_PTR:
      return exchange_pointers(pcm, *static_cast<snd_pcm_sync_ptr*>(argument));
    case SNDRV_PCM_IOCTL_WRITEI_FRAMES:
    case SNDRV_PCM_IOCTL_READI_FRAMES: {
      auto& asked = *static_cast<snd_xferi*>(argument);
      return transfer(lock, card, pcm, may_wait, asked, [&](long frame, long channel) {
        return static_cast<std::byte*>(asked.buf) + (frame * pcm.channels + channel) * bytes;
      });
    }
    case SNDRV_PCM_IOCTL_WRITEN_FRAMES:
    case SNDRV_PCM_IOCTL_READN_FRAMES: {
      auto& asked = *static_cast<snd_xfern*>(argument);
      return transfer(lock, card, pcm, may_wait, asked, [&](long frame, long channel) {
        return static_cast<std::byte*>(asked.bufs[channel]) + frame * bytes;
      });
    }
    default:
      return 0;
  }
}

}  // namespace

// The C library's names, and those that its headers can put in their place.
extern "C" {
int simulated_open(const char* path, int flags, mode_t mode) __asm__("open");
[[gnu::alias("open")]] int simulated_open64(const char* path, int flags,
                                            mode_t mode) __asm__("open64");
int simulated_checked_open(const char* path, int flags) __asm__("__open_2");
[[gnu::alias("__open_2")]] int simulated_checked_open64(const char* path,
                                                        int flags) __asm__("__open64_2");
int simulated_close(int descriptor) __asm__("close");
int simulated_ioctl(int descriptor, unsigned request, void* argument) __asm__("ioctl");
int simulated_poll(pollfd* files, nfds_t count, int timeout_ms) __asm__("poll");
void* simulated_mmap(void* address, size_t size, int protection, int flags, int descriptor,
                     off_t offset) __asm__("mmap");
[[gnu::alias("mmap")]] void* simulated_mmap64(void* address, size_t size, int protection, int flags,
                                              int descriptor, off_t offset) __asm__("mmap64");
}

int simulated_open(const char* path, int flags, mode_t mode) {
  constexpr std::string_view folder = "/dev/snd/";
  if (!std::string_view(path).starts_with(folder)) return openat(AT_FDCWD, path, flags, mode);
  return with_errno(open_device(path + folder.size(), flags));
}

int simulated_checked_open(const char* path, int flags) { return simulated_open(path, flags, 0); }

int simulated_close(int descriptor) {
  if (DeviceFile* file = device_file(descriptor)) {
    const Lock lock(kernel);
    Card& card = *file->card.exchange(nullptr);
    if (file->direction != control) {
      card.is_linked = false;
      munmap(std::exchange(card.pcm(file->direction), {}).ring.data(), ring_bytes);
    }
  }
  return static_cast<int>(syscall(SYS_close, descriptor));
}

int simulated_ioctl(int descriptor, unsigned request, void* argument) {
  const DeviceFile* file = device_file(descriptor);
  if (file == nullptr) return static_cast<int>(syscall(SYS_ioctl, descriptor, request, argument));
  Lock lock(kernel);
  if (file->card.load()->is_gone()) return with_errno(-ENODEV);
  return with_errno(file->direction == control
                        ? answer_control(*file, request, argument)
                        : answer_pcm(lock, descriptor, *file, request, argument));
}

int simulated_poll(pollfd* files, nfds_t count, int timeout_ms) {
  const DeviceFile* file = count == 1 ? device_file(files->fd) : nullptr;
  const timespec timeout{timeout_ms / 1000, timeout_ms % 1000 * 1000000L};
  if (file == nullptr) return ppoll(files, count, timeout_ms < 0 ? nullptr : &timeout, nullptr);
  Lock lock(kernel);
  Card& card = *file->card;
  const Card::Pcm& pcm = card.pcm(file->direction);
  card.catch_up();
  bool runs = pcm.runs();
  while (runs && std::cmp_less(pcm.available(), pcm.thresholds.avail_min))
    runs = await_interrupt(lock, card, pcm);
  files->revents = static_cast<short>((pcm.plays ? POLLOUT : POLLIN) | (runs ? 0 : POLLERR));
  return 1;
}

/// Without the pages for its pointers, alsa-lib asks for them by ioctl.
void* simulated_mmap(void* address, size_t size, int protection, int flags, int descriptor,
                     off_t offset) {
  if (device_file(descriptor) == nullptr || std::cmp_less(offset, ring_bytes))
    return map_file(address, size, protection, flags, descriptor, offset);
  errno = ENXIO;
  return MAP_FAILED;
}

}  // namespace syrinx::test
