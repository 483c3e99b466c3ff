// TOML on its way to the page, and from it.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace syrinx {

// These throw BadInput. `name` is for their messages.
nlohmann::json toml_as_json(const std::string& text, const std::string& name);
/// A bird's configuration from the page can have no other voice, and can name no host, and no file
/// but those of its own places in the lab's folder.
void check_bird_toml(const std::string& text, const std::string& name, const std::string& bird);

}  // namespace syrinx
