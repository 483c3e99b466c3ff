// Joins the sockets, the controller, the engine and the sound card, and runs them.
#pragma once

#include "server/daemon_options.hpp"

namespace syrinx {

/// The calling thread becomes the network thread, until SIGINT or SIGTERM has faded the voices.
/// Throws BadInput if the daemon cannot start, or ends with a record that it could not write.
void run_daemon(DaemonOptions options);

}  // namespace syrinx
