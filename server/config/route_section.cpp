#include "server/config/route_section.hpp"

#include <cmath>

#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// One number for all columns, or one for each.
void read_per_column(Keys& keys, std::string_view key, double Route::Column::* field,
                     std::vector<Route::Column>& columns) {
  const toml::node* node = keys.node(key);
  if (node == nullptr) return;
  const std::vector<const toml::node*> items = items_of(*node);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const bool fits = !node->is_array() || items.size() == columns.size();
    columns[i].*field = fits ? items[i % items.size()]->value_or<double>(NAN) : NAN;
    if (!std::isfinite(columns[i].*field))
      throw BadInput("{}: {}: expected a number, or one for each of the layout's {} channels",
                     where(node->source()), key, columns.size());
  }
}

SampleType type_called(const std::string& name, const Keys& keys) {
  std::vector<std::string_view> names;
  for (const SampleType& type : sample_types()) {
    if (type.name == name) return type;
    names.push_back(type.name);
  }
  keys.refuse(fmt::format("unknown type '{}'; {}", printable(name), suggestion(name, names)));
}

Route route_in(const toml::node& node, const std::string& voice) {
  Keys keys(node, "[[voice.NAME.map]]");
  Route route{voice, {}, {}};
  const toml::node* address = keys.node("address");
  const std::optional<std::string> layout = keys.text("layout");
  if (layout) {
    at(node, [&] {
      for (const Channel channel : parse_channels(*layout)) route.columns.push_back({channel});
    });
  }
  read_per_column(keys, "scale", &Route::Column::scale, route.columns);
  read_per_column(keys, "offset", &Route::Column::offset, route.columns);
  if (const auto rate = keys.number("rate", min_gesture_rate, max_gesture_rate))
    route.rate = static_cast<float>(*rate);
  if (const auto type = keys.text("type")) route.type = type_called(*type, keys);
  if (keys.text("byte_order", {"little", "big"}) == "big") route.byte_order = std::endian::big;
  route.skip_bytes = keys.whole("skip_bytes", 0, max_datagram_bytes).value_or(0);
  route.planar = keys.text("order", {"interleaved", "planar"}) == "planar";
  keys.finish();

  if (address == nullptr || !layout) keys.refuse("expected an address and a layout");
  for (const toml::node* each : items_of(*address)) {
    if (!each->is_string()) keys.refuse("address: expected a string, or a list of them");
    route.addresses.push_back(each->value_or(std::string()));
  }
  at(node, [&] { route.check(); });
  return route;
}

}  // namespace

std::vector<Route> routes_in(const toml::node& node, const std::string& voice) {
  std::vector<Route> routes;
  for (const toml::node* table : items_of(node)) routes.push_back(route_in(*table, voice));
  return routes;
}

}  // namespace syrinx
