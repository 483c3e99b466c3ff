#include "server/audio/alsa_chain.hpp"

#include <alsa/asoundlib.h>

#include <algorithm>
#include <memory>

#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_links = 64;  // A configuration can go round in a circle.

/// The configuration as its files now stand, and the definitions that were expanded from it.
class AlsaConfig {
 public:
  AlsaConfig() { snd_config_update_ref(&root_); }
  AlsaConfig(const AlsaConfig&) = delete;
  AlsaConfig& operator=(const AlsaConfig&) = delete;
  ~AlsaConfig() {
    for (snd_config_t* each : expanded_) snd_config_delete(each);
    if (root_ != nullptr) snd_config_unref(root_);
  }

  [[nodiscard]] snd_config_t* root() const { return root_; }

  /// Null if there is none.
  snd_config_t* definition(const char* kind, const char* name) {
    snd_config_t* found = nullptr;
    if (root_ == nullptr || expanded_.size() == most_links ||
        snd_config_search_definition(root_, kind, name, &found) < 0)
      return nullptr;
    return expanded_.emplace_back(found);
  }

  /// A string is the name of a definition of that kind.
  snd_config_t* resolved(const char* kind, snd_config_t* node) {
    for (const char* name = nullptr; node != nullptr && snd_config_get_string(node, &name) == 0;)
      node = definition(kind, name);
    return node;
  }

 private:
  snd_config_t* root_ = nullptr;
  std::vector<snd_config_t*> expanded_;
};

snd_config_t* child(snd_config_t* node, const char* key) {
  snd_config_t* found = nullptr;
  return node != nullptr && snd_config_search(node, key, &found) == 0 ? found : nullptr;
}

std::vector<snd_config_t*> children(snd_config_t* node) {
  std::vector<snd_config_t*> all;
  if (node == nullptr || snd_config_get_type(node) != SND_CONFIG_TYPE_COMPOUND) return all;
  for (auto* each = snd_config_iterator_first(node); each != snd_config_iterator_end(node);
       each = snd_config_iterator_next(each))
    all.push_back(snd_config_iterator_entry(each));
  return all;
}

std::string key_of(snd_config_t* node) {
  const char* key = nullptr;
  return snd_config_get_id(node, &key) == 0 && key != nullptr ? key : "";
}

std::string text_at(snd_config_t* node, const char* key) {
  const char* text = nullptr;
  const snd_config_t* value = child(node, key);
  return value != nullptr && snd_config_get_string(value, &text) == 0 && text != nullptr ? text
                                                                                         : "";
}

std::size_t channels_routed_by(snd_config_t* table) {
  double highest = -1;
  for (snd_config_t* row : children(table))
    highest = std::max(highest, parse_number(key_of(row)).value_or(-1));
  return static_cast<std::size_t>(std::min<double>(highest + 1, max_card_channels));
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by the configuration's depth, and by most_links
void follow(AlsaConfig& config, snd_config_t* pcm, Direction direction, AlsaChain& chain) {
  pcm = config.resolved("pcm", pcm);
  const std::string type = text_at(pcm, "type");
  const bool plays = direction == Direction::output;
  if (type.empty()) return;
  if (chain.type.empty()) chain.type = type;
  if (type == "pulse") {
    chain.server_device = {text_at(pcm, "server"), text_at(pcm, "device")};
    return;
  }
  if (type == "pipewire") {
    const std::string node = text_at(pcm, plays ? "playback_node" : "capture_node");
    chain.server_device = {"", node == "-1" ? "" : node};
    return;
  }
  snd_config_t* table = child(pcm, "ttable");
  if (table != nullptr && !chain.routed_channels) chain.routed_channels = channels_routed_by(table);
  if (table != nullptr || (type != "plug" && type != "asym" && type != "empty" && type != "copy"))
    chain.is_transparent = false;

  std::vector<snd_config_t*> slaves = children(child(pcm, "slaves"));
  slaves.push_back(child(pcm, "slave"));
  if (type == "asym") slaves.push_back(child(pcm, plays ? "playback" : "capture"));
  for (snd_config_t* slave : slaves) {
    slave = config.resolved("pcm_slave", slave);
    long count = 0;
    if (const snd_config_t* channels = child(slave, "channels");
        channels != nullptr && snd_config_get_integer(channels, &count) == 0 && count > 0)
      chain.slave_channels = std::min<std::size_t>(count, chain.slave_channels.value_or(count));
    follow(config, child(slave, "pcm"), direction, chain);
  }
}

}  // namespace

AlsaChain alsa_chain(const std::string& pcm, Direction direction) {
  AlsaConfig config;
  AlsaChain chain;
  follow(config, config.definition("pcm", pcm.c_str()), direction, chain);
  return chain;
}

std::vector<std::string> configured_pcms() {
  const AlsaConfig config;
  std::vector<std::string> names{"default"};
  for (snd_config_t* pcm : children(child(config.root(), "pcm"))) {
    const char* alias = nullptr;
    const bool is_template = snd_config_get_string(pcm, &alias) == 0
                                 ? std::string_view(alias).starts_with("cards.")
                                 : child(pcm, "@args") != nullptr;
    if (!is_template && key_of(pcm) != "default" && key_of(pcm) != "null")
      names.push_back(key_of(pcm));
  }
  return names;
}

}  // namespace syrinx
