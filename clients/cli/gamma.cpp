// `gamma`: the fit of Sitt et al. 2010, on segments that were measured elsewhere.
#include "analysis/fit/gamma_fit.hpp"
#include "clients/cli/flags.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

struct GammaOptions {
  std::vector<std::string> segments;
  VoiceOptions voice;
};

Segment parse_segment(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const Segment segment{parse_number(parts.front()).value_or(0),
                        parse_number(parts.back()).value_or(0)};
  if (parts.size() == 2 && segment.hz >= lowest_pitch_hz && segment.hz <= highest_pitch_hz &&
      segment.sci > 0 && segment.sci < 100)
    return segment;
  throw BadInput("expected PITCH:SCI, such as 715:6.6, with a pitch from {} to {} Hz; got '{}'",
                 lowest_pitch_hz, highest_pitch_hz, printable(text));
}

Report run_gamma(const GammaOptions& options) {
  std::vector<Segment> segments(options.segments.size());
  std::ranges::transform(options.segments, segments.begin(), parse_segment);
  const SettingList given = options.voice.normal_form_settings();
  const bool held = std::ranges::count(given, "gamma", &request::Set::key) > 0;
  Voicing voicing = VoiceSettings(given).voicing();
  if (!held) voicing.gamma = std::round(fit_gamma(voicing, segments) / 100) * 100;

  Report report{.json = {{"gamma", voicing.gamma}, {"misfit", sci_misfit(voicing, segments)}}};
  report.line("γ = {} /s, with a misfit of {:.4f}", voicing.gamma, sci_misfit(voicing, segments));
  for (const auto [hz, sci] : segments) {
    const double synthetic = synthetic_sci(voicing, hz);
    report.json["segments"].push_back(
        {{"pitch_hz", hz}, {"recorded_sci", sci}, {"synthetic_sci", synthetic}});
    report.line("{:>6} Hz: SCI {:.4f} recorded, {:.4f} synthetic", hz, sci, synthetic);
  }
  if (!held && (voicing.gamma <= lowest_fitted_gamma || voicing.gamma >= highest_fitted_gamma))
    report.warnings.push_back(fmt::format("that is the end of the range searched, {} to {} /s",
                                          lowest_fitted_gamma, highest_fitted_gamma));
  return report;
}

}  // namespace

void add_gamma(Commands& commands) {
  const auto [flags, options] =
      commands.add("gamma", "Fit γ to segments' pitch and SCI, as Sitt et al. 2010 did", run_gamma);
  flags.add_option("segments", options.segments, "Such as 715:6.6 5468:1.0245")
      ->required()
      ->type_name("PITCH:SCI")
      ->check(accepted_by(parse_segment));
  add_voice(flags, options.voice);
}

}  // namespace syrinx
