// All that the flags and the configuration tell the daemon.
#pragma once

#include <functional>
#include "server/audio/device.hpp"
#include "server/control/voice_policy.hpp"
#include "server/net/udp_server.hpp"
#include "server/web/web_server.hpp"

namespace syrinx {

struct DaemonOptions {
  /// Throws BadInput if a voice needs a channel that the card has not opened.
  [[nodiscard]] EngineFormat engine_format(const AudioFormat& card) const;
  /// Likewise, or if an experiment would play on a card that no one has named.
  void check_voices(const VoicePolicy& policy, const AudioFormat& card) const;

  NetworkOptions network;
  WebOptions web;
  AudioOptions audio;
  VoicePolicy voices;
  RecordOptions record;
  std::string timetags = "computed";
  double ceiling_db = EngineFormat{}.ceiling_db;
  std::string on_alarm;
  /// Reads the configuration again, on any thread. Throws BadInput.
  std::function<VoicePolicy()> read_voices;
};

}  // namespace syrinx
