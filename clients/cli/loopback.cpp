#include "clients/cli/loopback.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/measure/statistics.hpp"
#include "analysis/plot/histogram.hpp"
#include "clients/cli/borrowed_voice.hpp"
#include "clients/cli/pictures.hpp"
#include "protocol/bad_input.hpp"
#include "server/experiment/echo.hpp"

namespace syrinx {
namespace {

constexpr double measurement_s = 0.1;
constexpr double longest_hidden_s = 0.5;  ///< Of the loop, beyond what the device reports.
constexpr std::chrono::seconds patience{3};

/// Both on the card's clock, from one frame on. What the network lost is zeros.
struct Crossing {
  std::vector<float> played, heard;
};

/// One voice plays noise, and another monitors the input. Both end by a timetag too, so that no
/// noise goes on if this program is killed.
Crossing cross(Client& client, const LoopbackOptions& options, int rate, double longest_loop_s) {
  const std::string speaker = unused_voice_name("loopback");
  const std::string monitor = speaker + "-in";
  const double seconds = static_cast<double>(options.count) * measurement_s + longest_loop_s;
  const auto frames = static_cast<std::size_t>(seconds * rate);
  const auto lasts =
      std::chrono::ceil<std::chrono::seconds>(std::chrono::duration<double>(seconds)) + patience;
  send_settings(client, monitor,
                {{"monitor_input", static_cast<double>(options.input)}, {"output", "none"}});
  const std::vector<Message> stops{{voice_address(speaker, "stop"), {}},
                                   {voice_address(monitor, "stop"), {}}};
  try {
    client.send_at(std::chrono::system_clock::now() + lasts, stops);
    send_settings(client, speaker,
                  {{"output", static_cast<double>(options.output)}, {"mask_db", options.level_db}});
  } catch (const Refused&) {
    client.stop(monitor);
    throw;
  }

  const Frame start = client.ping().index + rate / 5;  // By when the noise has begun.
  Crossing crossing{std::vector<float>(frames), std::vector<float>(frames)};
  Frame newest = start;
  Clock::time_point renewed{};
  for (const Clock::time_point deadline = Clock::now() + lasts;
       newest < start + std::ssize(crossing.heard) + rate / 10;) {
    if (Clock::now() - renewed > std::chrono::seconds(1)) {
      renewed = Clock::now();
      for (const std::string& voice : {speaker, monitor}) client.subscribe(voice);
    }
    const std::optional<Reply> reply = client.receive(deadline);
    if (!reply) break;
    const auto* audio = std::get_if<reply::Audio>(&*reply);
    if (audio == nullptr) continue;
    Frame frame = unwrap_index(audio->index, newest);
    for (const float sample : audio->samples) {
      if (frame >= start && std::cmp_less(frame - start, frames))
        (audio->voice == speaker ? crossing.played : crossing.heard)[frame - start] = sample;
      newest = std::max(newest, ++frame);
    }
  }
  for (const Message& stop : stops) client.send(stop);
  return crossing;
}

/// From a step of pressure at the card's input to sound at its output, in the worst place in a hop.
Frame voice_frames(int rate) {
  const Frame step = 50 * hop_at(rate) + 1;
  Signal pressure{Layout::parse("pressure"), static_cast<float>(rate),
                  std::vector<float>(step + rate / 100, 1)};
  std::fill_n(pressure.samples.begin(), step, 0);
  const std::vector<float> sound = render_offline(pressure, {}, rate).sound;
  return std::ranges::find_if(sound, [](float sample) { return std::abs(sample) > 0.001F; }) -
         sound.begin() - step;
}

void describe_stages(Frame round_trip, const Json& audio, Report& report) {
  const int rate = audio.at("rate");
  const Frame buffers = std::min(
      std::max(audio.at("device_latency_frames").get<Frame>(), audio.at("block").get<Frame>()),
      round_trip);
  report.json["device_round_trip_frames"] = round_trip;
  report.json["stages"]["period"] = {
      {"frames", 0}, {"ms", 0.0}, {"known", "the daemon holds no input back"}};
  const Frame voice = voice_frames(rate);
  const auto row = [&](const char* key, const char* stage, Frame frames, const char* how) {
    const double ms = 1000 * static_cast<double>(frames) / rate;
    report.json["stages"][key] = {{"frames", frames}, {"ms", ms}, {"known", how}};
    report.line("{:<46}{:>8}{:>10.3f}  {}", stage, frames, ms, how);
  };
  report.line("\n{:<46}{:>8}{:>10}", "stage", "samples", "ms");
  row("buffers", "the device's buffers", buffers, "as it reports them");
  row("outside", "converters, hidden buffers, cable and air", round_trip - buffers,
      "the rest of the round trip");
  row("voice", "a voice, from pressure to sound", voice, "rendered");
  row("loop", "the loop, for a voice on the card's inputs", round_trip + voice, "their sum");
  report.line(
      "\nA microphone voice takes up to 3 ms more to find a tone's pitch, and 8 ms a stack's.\n"
      "A stream adds its own delay, and its acquisition system's: this measures neither.");
}

}  // namespace

void LoopbackOptions::add_to(CLI::App& flags) {
  CLI::Option* loopback = flags
                              .add_flag("--loopback", wanted,
                                        "Measure the whole loop through the sound card and a cable "
                                        "or microphone. It plays noise aloud")
                              ->group("Loopback");
  for (CLI::Option* each :
       {add_number(flags, "--output", output, "The card's channel that plays the noise", 1,
                   max_card_channels),
        add_number(flags, "--input", input, "The card's input that hears it", 1, max_card_channels),
        add_number(flags, "--level-db", level_db, "The noise's RMS, in dBFS", -120, -6),
        add_number(flags, "--measurements", count, "Measurements to make, of 100 ms each", 3, 6000),
        add_plot(flags, plot, "Draw their histogram; with no name, as loopback.png")})
    each->group("Loopback")->needs(loopback);
}

Report measure_loopback(const std::string& server, const LoopbackOptions& wiring) {
  const std::optional<Path> picture = picture_path(wiring.plot, "loopback.png");
  Client client(server);
  const Json audio = Json::parse(client.status()).at("audio");
  if (audio.value("inputs", 0) < wiring.input)
    throw BadInput("the daemon has {} inputs open: expected it to be started with --inputs {}",
                   audio.value("inputs", 0), wiring.input);
  const int rate = audio.at("rate");
  const double longest_loop_s =
      longest_hidden_s + audio.at("device_latency_frames").get<double>() / rate;
  const Crossing crossing = cross(client, wiring, rate, longest_loop_s);

  const auto size = static_cast<std::size_t>(measurement_s * rate);
  const auto reach = static_cast<std::size_t>(longest_loop_s * rate) - 2;
  std::vector<std::size_t> lags;
  std::size_t inverted = 0;
  for (std::size_t i = 0; i < wiring.count; ++i) {
    const std::optional<Echo> echo =
        find_echo(std::span(crossing.played).subspan(i * size, size),
                  std::span(crossing.heard).subspan(i * size, size + reach));
    if (!echo) continue;
    lags.push_back(echo->lag);
    inverted += echo->inverted ? 1 : 0;
  }
  Report report{.json = {{"server", client.server()},
                         {"rate", rate},
                         {"count", wiring.count},
                         {"heard", lags.size()}}};
  if (2 * lags.size() <= wiring.count) {
    report.failure = fmt::format(
        "heard {} on input {} of the noise on output {}, so there is no figure; check the cable or "
        "the microphone, or raise --level-db",
        lags.empty() ? "nothing" : "too little", wiring.input, wiring.output);
    return report;
  }

  const auto median = static_cast<Frame>(quantile(lags, 0.5));
  const auto [least, most] = std::ranges::minmax(lags);
  const double ms = 1000 * static_cast<double>(median) / rate;
  const auto xruns = Json::parse(client.status()).at("audio").at("xruns").get<int>() -
                     audio.at("xruns").get<int>();
  report.json.update({{"round_trip_frames", median},
                      {"round_trip_ms", ms},
                      {"min_frames", least},
                      {"max_frames", most},
                      {"frames", lags},
                      {"inverted", 2 * inverted > lags.size()},
                      {"xruns", xruns}});
  const std::string summary =
      fmt::format("{} samples, {:.3f} ms at {} Hz; from {} to {} in {} of {} measurements", median,
                  ms, rate, least, most, lags.size(), wiring.count);
  report.line("round trip, output {} to input {}: {}{}", wiring.output, wiring.input, summary,
              2 * inverted > lags.size() ? "; inverted" : "");
  describe_stages(median, audio, report);
  if (xruns > 0)
    report.warnings.push_back(
        fmt::format("the card dropped out {} times, and each can move its delay", xruns));
  if (picture) {
    write_histogram(
        *picture, lags,
        fmt::format("{} '{}', output {} to input {}", audio.at("driver").get<std::string>(),
                    audio.at("device").get<std::string>(), wiring.output, wiring.input),
        summary);
    report.describe_picture(*picture);
  }
  return report;
}

}  // namespace syrinx
