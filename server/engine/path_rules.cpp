#include "server/engine/path_rules.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

bool is_of_organ(Assignment setting) {
  return setting.field == &VoiceSettings::preset || setting.field == &VoiceSettings::sound_timbre ||
         std::ranges::count(organ_settings(), setting.field, &Setting::field) > 0;
}

bool alters_gestures(Assignment setting) {
  constexpr double both_sides = 3;
  const bool is_offset =
      setting.field == &VoiceSettings::alpha_offset || setting.field == &VoiceSettings::beta_offset;
  return setting.value != 0 &&
         (is_offset || (setting.field == &VoiceSettings::mute && setting.value != both_sides));
}

[[noreturn]] void refuse_on_direct_path(Assignment setting) {
  const request::Set set = describe(setting);
  throw BadInput(
      "{} = {} has no meaning with path = direct, which plays the bird's own sound: expected path "
      "= model",
      set.key, to_string(set.value));
}

}  // namespace

void check_path(const VoiceSettings& settings, bool switches_path) {
  if (!settings.is_direct() || switches_path) return;
  for (const Assignment setting : changes_between({}, settings)) {
    const bool asks_for_no_timbre = setting.field == &VoiceSettings::sound_timbre;
    if ((is_of_organ(setting) && !asks_for_no_timbre) || alters_gestures(setting))
      refuse_on_direct_path(setting);
  }
}

void check_path_change(const VoiceSettings& settings, Assignment change, bool switches_path) {
  VoiceSettings after = settings;
  after.apply(change);
  if (!after.is_direct() || switches_path) return;
  for (const Assignment setting : changes_between({}, after)) {
    if (alters_gestures(setting)) refuse_on_direct_path(setting);
  }
  if (is_of_organ(change) && after != settings) refuse_on_direct_path(change);
}

}  // namespace syrinx
