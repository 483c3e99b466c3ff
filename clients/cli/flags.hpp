// The flags that several commands share.
#pragma once

#include <CLI/CLI.hpp>
#include <optional>
#include <string>
#include <vector>

#include "analysis/measure/cleared_sound.hpp"
#include "analysis/measure/recording.hpp"
#include "analysis/syllables/label_search.hpp"
#include "clients/cli/commands.hpp"
#include "clients/cli/voice_options.hpp"
#include "protocol/bad_input.hpp"
#include "server/inputs/gesture_file.hpp"
#include "server/inputs/input_reader.hpp"
#include "server/usage.hpp"

namespace syrinx {

/// Its present value is its default.
template <class Number>
CLI::Option* add_number(CLI::App& to, const char* name, Number& value, const char* help,
                        double least, double most) {
  return to.add_option(name, value, help)->capture_default_str()->transform(within(least, most));
}

struct InputHelp {
  const char* input =
      "A table with a header such as time,alpha,beta; sound files, or a folder of them; or a sound "
      "file for each channel";
  const char* layout =
      "Names for its columns or channels: time:pitch:_:gain, say, or sound for a song";
};

void add_input(CLI::App& to, std::vector<std::string>& inputs, InputHints& hints, Excerpt& excerpt,
               const InputHelp& help = {});
void add_songs(CLI::App& to, std::vector<std::string>& inputs, Excerpt& excerpt);
CLI::Option* add_output(CLI::App& to, std::string& output);
void add_voice(CLI::App& to, VoiceOptions& voice);
void add_labels(CLI::App& to, LabelSource& labels, const std::string& purpose);
void add_excerpt(CLI::App& to, Excerpt& excerpt);
void add_band(CLI::App& to, std::optional<Band>& band);
/// An empty name asks for a picture beside the output.
CLI::Option* add_plot(
    CLI::App& to, std::optional<std::string>& plot,
    const char* help = "Draw sonograms, pitch and gestures; with no name, beside the output");
// These set their defaults.
void add_rate(CLI::App& to, int& rate);
void add_server(CLI::App& to, std::string& server);
void add_redundancy(CLI::App& to, std::size_t& redundancy);

}  // namespace syrinx
