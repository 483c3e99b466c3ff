#include "server/record/run_recorder.hpp"

#include "server/engine/card_input.hpp"

namespace syrinx {
namespace {

constexpr double gathered_s = 0.02;

void gather(std::span<const float> samples, int rate, std::vector<float>& gathered) {
  if (gathered.empty())
    gathered.reserve(samples.size() + static_cast<std::size_t>(gathered_s * rate));
  gathered.insert(gathered.end(), samples.begin(), samples.end());
}

}  // namespace

RunRecorder::RunRecorder(RecordSink& record_sink, RunId id, entry::Begin begin, Clocks clocks)
    : record_sink_(record_sink),
      id_(id),
      rate_(begin.rate),
      clocks_(std::move(clocks)),
      settings_(*begin.settings) {
  record_sink_.add({id_, {}, std::move(begin)});
}

RunRecorder::~RunRecorder() {
  pass_on();
  record_sink_.add({id_, clocks_.time(now()), entry::End{}});
}

void RunRecorder::add_event(const Event& event) {
  if (std::holds_alternative<event::Opened>(event.what)) audio_.first = event.at;
  if (const auto* changed = std::get_if<event::Changed>(&event.what))
    settings_.apply(changed->assignment);
  if (std::optional<LogEvent> line = for_the_log(event))
    log(std::move(*line), event.at);
  else
    record_sink_.add({id_, clocks_.time(event.at), event});
}

void RunRecorder::add_sound(Frame first, std::span<const float> samples) {
  if (first != now()) {
    log(event::Lost{{}, "audio", first - now()});
    pass_on();
    audio_.first = first;
  }
  gather(samples, rate_, audio_.samples);
  if (static_cast<double>(audio_.samples.size()) >= gathered_s * rate_) pass_on();
}

void RunRecorder::add_input(entry::Input input) {
  const bool continues =
      input_ && input.take == input_->take && input.signal.rate == input_->signal.rate &&
      input.signal.layout == input_->signal.layout &&
      input.first == input_->first + static_cast<Position>(input_->signal.frames());
  if (continues) {
    std::vector<float>& samples = input_->signal.samples;
    samples.insert(samples.end(), input.signal.samples.begin(), input.signal.samples.end());
  } else {
    if (input_) record_sink_.add({id_, clocks_.time(now()), std::move(*input_)});
    input_ = std::move(input);
  }
  if (input_->signal.seconds() >= gathered_s) pass_on();
}

void RunRecorder::add_feed(Feed feed, Frame first, std::span<const float> samples) {
  if (feed == Feed::record) add_sound(first, samples);
  if (feed == Feed::direct_input) add_direct_input(first, samples);
  if (std::optional<Signal> wired = wired_channels(feed, samples, settings_, rate_))
    add_input({0, first, std::move(*wired), true});
}

void RunRecorder::add_direct_input(Frame first, std::span<const float> samples) {
  std::vector<float>& waiting = direct_input_.samples;
  if (!waiting.empty() && first != direct_input_.first + std::ssize(waiting)) pass_on();
  if (waiting.empty()) direct_input_.first = first;
  gather(samples, rate_, waiting);
}

void RunRecorder::log(LogEvent event, std::optional<Frame> at, std::optional<double> position) {
  const Frame frame = at.value_or(now());
  if (!position && clocks_.position) position = clocks_.position(frame);
  record_sink_.add({id_, {}, LogLine{std::move(event), clocks_.time(frame), frame, position}});
}

void RunRecorder::pass_on() {
  const WallTime wall = clocks_.time(audio_.first);
  if (input_) record_sink_.add({id_, wall, std::move(*input_)});
  input_.reset();
  if (!direct_input_.samples.empty())
    record_sink_.add({id_, wall, std::exchange(direct_input_, {0, {}, true})});
  if (!audio_.samples.empty()) record_sink_.add({id_, wall, std::exchange(audio_, {now(), {}})});
}

}  // namespace syrinx
