#include "protocol/requests.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/blob_encoding.hpp"
#include "protocol/limits.hpp"
#include "protocol/pattern.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using Arguments = std::span<const Argument>;
using Action = decltype(Request::action);

std::string describe(const Argument& argument) {
  if (const auto* text = std::get_if<std::string>(&argument)) {
    return fmt::format("the string '{}'", printable(*text));
  }
  const std::optional<double> value = number_in(argument);
  return value ? fmt::format("{:.9g}", *value) : "a blob";
}

void expect_count(Arguments arguments, std::size_t least, std::size_t most,
                  std::string_view usage) {
  if (arguments.size() < least || arguments.size() > most) {
    throw BadInput("expected {}, got {} argument{}", usage, arguments.size(),
                   arguments.size() == 1 ? "" : "s");
  }
}

/// Shells and some patchers send every word as a string.
std::optional<double> number_meant(const Argument& argument) {
  const auto* text = std::get_if<std::string>(&argument);
  return text != nullptr ? parse_number(*text) : number_in(argument);
}

float finite_number(const Argument& argument, std::string_view what) {
  const std::optional<double> value = number_meant(argument);
  if (!value || !std::isfinite(static_cast<float>(*value))) {
    throw BadInput("expected a finite number for {}, got {}", what, describe(argument));
  }
  return static_cast<float>(*value);
}

std::int64_t whole_number(const Argument& argument, double least, double most,
                          std::string_view what) {
  const std::optional<double> value = number_meant(argument);
  if (!value || *value != std::floor(*value) || *value < least || *value > most) {
    throw BadInput("expected {}, got {}", what, describe(argument));
  }
  const auto* exact = std::get_if<std::int64_t>(&argument);
  return exact != nullptr ? *exact : static_cast<std::int64_t>(*value);
}

const std::string& text_in(const Argument& argument, std::string_view what) {
  const auto* text = std::get_if<std::string>(&argument);
  if (text == nullptr) throw BadInput("expected {}, got {}", what, describe(argument));
  return *text;
}

std::uint16_t port_at(Arguments arguments, std::size_t position) {
  if (position >= arguments.size()) return 0;
  return static_cast<std::uint16_t>(
      whole_number(arguments[position], 0, 65535, "a port from 0 to 65535"));
}

Action parse_gesture(Arguments arguments) {
  const std::size_t count = arguments.size() > 2 ? 4 : 2;
  expect_count(arguments, count, count, "2 or 4 numbers (alpha beta [alpha2 beta2])");
  constexpr std::array channels{Channel::alpha, Channel::beta, Channel::alpha2, Channel::beta2};
  request::Hold hold;
  for (std::size_t i = 0; i < count; ++i) {
    hold.values.push_back({channels[i], finite_number(arguments[i], name_of(channels[i]))});
  }
  return hold;
}

Action parse_note(Arguments arguments) {
  expect_count(arguments, 2, 2, "2 numbers (midi_note velocity)");
  const auto midi_value = [&](std::size_t position, std::string_view what) {
    const float value = finite_number(arguments[position], what);
    if (value < 0 || value > 127)
      throw BadInput("expected a {} from 0 to 127, got {:g}", what, value);
    return value;
  };
  const request::Note note{midi_value(0, "note"), midi_value(1, "velocity")};
  const float hz = note.velocity > 0 ? static_cast<float>(note.hz()) : 0;
  return request::Hold{{{Channel::pitch, hz}}, note};
}

template <class Kind>
Action parse_block(Arguments arguments) {
  expect_count(arguments, 4, max_datagram_bytes, "layout rate index samples");
  Layout layout = Layout::parse(text_in(arguments[0], "a layout such as 'alpha:beta'"));
  const float rate = finite_number(arguments[1], "rate");
  const std::int64_t index = whole_number(arguments[2], -1, 0x1p48,
                                          "an index that counts frames from 0, or -1 for the next");
  Samples samples = samples_in(arguments.subspan(3));
  Kind block{{{std::move(layout), rate, std::move(samples.values)}, std::nullopt, samples.form}};
  if (block.form == SampleForm::blob) check_encoding(block.signal);
  check_block(block.signal);
  if (index >= 0) block.index = index;
  return block;
}

Action parse_set(Arguments arguments) {
  expect_count(arguments, 2, 2, "a key and a value");
  const std::string& key = text_in(arguments[0], "a setting's name");
  if (const std::optional<double> value = number_in(arguments[1])) return request::Set{key, *value};
  return request::Set{key, text_in(arguments[1], "a number or a string as the value")};
}

Action parse_subscribe(Arguments arguments) {
  constexpr std::string_view usage = "[port] [list|blob [redundancy]|rtp [L16|L24]]";
  expect_count(arguments, 0, 3, usage);
  request::Subscribe subscribe;
  if (!arguments.empty() &&
      (std::holds_alternative<Blob>(arguments[0]) || number_meant(arguments[0]))) {
    subscribe.port = port_at(arguments, 0);
    arguments = arguments.subspan(1);
  }
  if (arguments.empty()) return subscribe;
  const std::string& form = text_in(arguments[0], usage);
  if (form == "rtp" && arguments.size() <= 2) {
    subscribe.rtp =
        parse_rtp_encoding(arguments.size() == 2 ? text_in(arguments[1], usage) : "L16");
    return subscribe;
  }
  if (arguments.size() > 2 || (form != "list" && form != "blob")) {
    throw BadInput("expected {}, got {}", usage, describe(arguments[0]));
  }
  subscribe.form = form == "blob" ? SampleForm::blob : SampleForm::list;
  if (arguments.size() == 2)
    subscribe.redundancy =
        whole_number(arguments[1], 0, max_redundancy, "a redundancy from 0 to 16");
  return subscribe;
}

Action parse_unsubscribe(Arguments arguments) {
  expect_count(arguments, 0, 1, "[port]");
  return request::Unsubscribe{port_at(arguments, 0)};
}

// A button sends a value with its address. Nothing that says stop is refused.
Action parse_stop(Arguments /*ignored*/) { return request::Stop{}; }
Action parse_pause(Arguments /*ignored*/) { return request::Pause{true}; }
Action parse_resume(Arguments /*ignored*/) { return request::Pause{false}; }
Action parse_test(Arguments /*ignored*/) { return request::Test{}; }
Action parse_reload(Arguments /*ignored*/) { return request::Reload{}; }

/// A button sends 1 when it is pressed, and 0 when it is let go.
Action parse_trigger(Arguments arguments) {
  expect_count(arguments, 0, 1, "nothing, or a button's value");
  return request::Trigger{arguments.empty() ||
                          finite_number(arguments[0], "a button's value") != 0};
}

Action parse_cue(Arguments arguments) {
  expect_count(arguments, 1, 2, "a context's name or none, and perhaps a switch's value");
  return request::Cue{
      text_in(arguments[0], "a context's name, or none"),
      arguments.size() == 1 || finite_number(arguments[1], "a switch's value") != 0};
}

Action parse_sing(Arguments arguments) {
  expect_count(arguments, 0, 1, "nothing, the name of a song or a generator, or a button's value");
  if (arguments.empty()) return request::Sing{};
  if (const auto* name = std::get_if<std::string>(arguments.data())) return request::Sing{*name};
  return request::Sing{"", finite_number(arguments[0], "a button's value") != 0};
}

Action parse_ping(Arguments arguments) {
  expect_count(arguments, 1, 2, "token [port]");
  return request::Ping{arguments[0], port_at(arguments, 1)};
}

Action parse_status(Arguments arguments) {
  expect_count(arguments, 0, 2, "[port [first_voice]]");
  request::Status status{port_at(arguments, 0)};
  if (arguments.size() == 2)
    status.first_voice = whole_number(arguments[1], 0, 1e6, "a count of voices to skip");
  return status;
}

struct Verb {
  std::string_view name;
  Action (*parse)(Arguments);
};

constexpr std::array voice_verbs{Verb{"gesture", parse_gesture},
                                 Verb{"note", parse_note},
                                 Verb{"stream", parse_block<request::Stream>},
                                 Verb{"render", parse_block<request::Render>},
                                 Verb{"set", parse_set},
                                 Verb{"trigger", parse_trigger},
                                 Verb{"sing", parse_sing},
                                 Verb{"cue", parse_cue},
                                 Verb{"pause", parse_pause},
                                 Verb{"resume", parse_resume},
                                 Verb{"test", parse_test},
                                 Verb{"subscribe", parse_subscribe},
                                 Verb{"unsubscribe", parse_unsubscribe},
                                 Verb{"status", parse_status},
                                 Verb{"stop", parse_stop}};
constexpr std::array server_verbs{Verb{"ping", parse_ping}, Verb{"reload", parse_reload},
                                  Verb{"status", parse_status}, Verb{"stop", parse_stop}};

Action parse_verb(std::string_view name, Arguments arguments, std::span<const Verb> verbs,
                  std::span<const std::string_view> other_names) {
  const auto verb = std::ranges::find(verbs, name, &Verb::name);
  if (verb != verbs.end()) return verb->parse(arguments);
  std::vector<std::string_view> known;
  for (const Verb& candidate : verbs) known.push_back(candidate.name);
  known.insert(known.end(), other_names.begin(), other_names.end());
  throw BadInput("unknown address: expected a known verb at its end, got '{}'; {}", printable(name),
                 suggestion(name, known));
}

}  // namespace

Request parse_request(const Message& message) {
  std::vector<std::string_view> path = split(message.address, '/');
  if (path.size() > 1 && path.back().empty()) path.pop_back();
  const Arguments arguments = message.arguments;
  if (path.size() == 3 && path[1] == "server") {
    return {"", parse_verb(path[2], arguments, server_verbs, {})};
  }
  if (path.size() != 4 || path[1] != "voice") {
    throw BadInput(
        "unknown address: expected /voice/NAME/VERB, or /server/ping, status, reload or stop");
  }
  if (!is_pattern(path[2]) || path[2].size() > 4 * max_name_length) check_voice_name(path[2]);
  const std::optional<Channel> channel = find_channel(path[3]);
  if (channel == Channel::sound)
    throw BadInput("expected sound in the blocks of a stream or render: one sample has no pitch");
  if (channel && channel != Channel::skipped) {
    expect_count(arguments, 1, 1, "one number");
    return {std::string(path[2]),
            request::Hold{{{*channel, finite_number(arguments[0], path[3])}}}};
  }
  return {std::string(path[2]), parse_verb(path[3], arguments, voice_verbs, channel_names())};
}

void check_block(const Signal& block) {
  block.check();
  if (static_cast<double>(block.frames()) > std::ceil(max_block_s * block.rate - 1e-6)) {
    throw BadInput("expected a block of at most {:g} ms, got {:.1f} ms", 1000 * max_block_s,
                   1000 * block.seconds());
  }
}

void check_voice_name(std::string_view name) {
  const auto allowed = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           c == '-' || c == '.';
  };
  if (name.empty() || name.size() > max_name_length || name[0] == '.' ||
      !std::ranges::all_of(name, allowed)) {
    throw BadInput(
        "expected a voice name of 1 to {} letters, digits, '_', '-' or '.' (not first), got '{}'",
        max_name_length, printable(name));
  }
}

std::string voice_address(std::string_view voice, std::string_view verb) {
  return fmt::format("/voice/{}/{}", voice, verb);
}

std::int64_t request::Block::position_near(std::int64_t expected) const {
  if (!index) return expected;
  return *index >= index_modulus ? *index : unwrap_index(wrap_index(*index), expected);
}

Message block_message(std::string address, const request::Block& block) {
  const std::int64_t index = block.index.value_or(-1);
  Message message{std::move(address),
                  {block.signal.layout.text(), block.signal.rate,
                   std::in_range<std::int32_t>(index) ? Argument(static_cast<std::int32_t>(index))
                                                      : Argument(index)}};
  append_samples(message, block.signal.samples, block.form);
  return message;
}

}  // namespace syrinx
