// A voice's [[map]] tables in the daemon's configuration.
#pragma once

#include "protocol/address_map.hpp"
#include "server/config/toml_reader.hpp"

namespace syrinx {

/// From one table, or an array of them. Throws BadInput with the file and line.
std::vector<Route> routes_in(const toml::node& node, const std::string& voice);

}  // namespace syrinx
