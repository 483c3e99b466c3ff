// What the page asks for, and what it sends. docs/page.md has the routes.
#pragma once

#include <string>

#include "server/web/web_server.hpp"

namespace syrinx {

/// What never changes while the daemon runs.
std::string about_json(const PageFacts& facts, const WebOptions& options);
/// A model's axes, bifurcations and lines of pitch. Throws BadInput for an unknown one.
std::string plane_json(std::string_view name);
/// With the settings of the chosen voice alone.
std::string state_json(const Snapshot& snapshot, std::string_view chosen);
/// A little-endian u32, that many bytes of JSON, and the slices' sound as float32.
std::string scope_bytes(const WebMailbox::Slices& found);

/// From `[[address, argument, …], …]`. Throws BadInput.
std::vector<Message> messages_in(std::string_view json);

}  // namespace syrinx
