#include "server/disk/child_process.hpp"

#include <spawn.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "protocol/bad_input.hpp"

namespace syrinx {

pid_t start_child(ChildSetup setup) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < std::ssize(setup.streams); ++stream) {
    if (setup.streams[stream] >= 0)
      posix_spawn_file_actions_adddup2(&actions, setup.streams[stream], stream);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  if (!setup.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, setup.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);

  for (char* const* each = environ; *each != nullptr; ++each) setup.variables.emplace_back(*each);
  const auto pointers_to = [](std::vector<std::string>& texts) {
    std::vector<char*> pointers(texts.size() + 1);
    for (std::size_t i = 0; i < texts.size(); ++i) pointers[i] = texts[i].data();
    return pointers;
  };
  pid_t child = 0;
  const int error =
      posix_spawn(&child, setup.words[0].c_str(), &actions, &attributes,
                  pointers_to(setup.words).data(), pointers_to(setup.variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw BadInput("cannot run {}: {}", setup.words[0], std::generic_category().message(error));
  return child;
}

}  // namespace syrinx
