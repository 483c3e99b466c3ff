// `--voice` and `--set`, and the voice files that commands write.
#pragma once

#include <string>
#include <vector>

#include "clients/cli/command_result.hpp"
#include "protocol/channels.hpp"
#include "server/disk/disk.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

struct VoiceOptions {
  /// The file's settings and then the pairs, checked. Throws BadInput.
  [[nodiscard]] SettingList settings() const;
  /// Likewise, for a command that works on the normal form alone. Throws BadInput for another
  /// model.
  [[nodiscard]] SettingList normal_form_settings() const;
  /// Clears the columns that `--set` names, which would otherwise win.
  void override_columns(Signal& signal) const;
  /// Throws BadUsage for a pair that acts on `sing` alone.
  void refuse_song_controls() const;
  /// With no file given, takes the one that `fit` left beside a table, whose pitch needs it.
  void take_voice_beside(const Path& input);
  void describe_voice_taken(Report& report) const;

  std::string file;
  std::vector<std::string> pairs;
  bool was_beside = false;
};

/// From KEY=VALUE. Throws BadInput unless it is a setting with a value in range.
request::Set parse_pair(const std::string& pair);

/// Throws BadInput if a voice file cannot be written there, or would replace the one that was
/// given.
void check_voice_output(const Path& path, const VoiceOptions& given);
/// For a voice file: the whole organ, since a daemon may have other defaults; and what was given.
SettingList settings_to_keep(const VoiceSettings& voice, const SettingList& given);

}  // namespace syrinx
