#include "analysis/record/detector_replay.hpp"

#include <set>

#include "server/dsp/frames.hpp"
#include "server/experiment/rendition_judge.hpp"
#include "server/experiment_files/detector_file.hpp"

namespace syrinx {

DetectorReplay::DetectorReplay(const Path& detector, int rate, Frame first)
    : model_(read_detector(detector)), rate_(rate), run_(model_, rate, first) {}

void DetectorReplay::note_kept(Frame first, Frame last) {
  if (kept_.empty() || kept_.back().second != first) kept_.emplace_back(first, first);
  kept_.back().second = last;
}

Frame DetectorReplay::kept_until(Frame frame) const {
  const auto stretch = std::ranges::upper_bound(kept_, frame, {}, &std::pair<Frame, Frame>::second);
  return stretch != kept_.end() && stretch->first <= frame ? stretch->second : 0;
}

ReplayedRenditions DetectorReplay::compare(std::span<const LoggedRendition> logged) const {
  std::set<std::pair<Frame, std::string>> found;
  for (const DetectorRun::Detection& each : run_.detections()) {
    const DetectorModel::Kind& kind = model_.kinds[each.kind];
    found.emplace(each.at - frames_in_ms(kind.moment_ms, rate_), kind.label);
  }
  ReplayedRenditions result;
  for (const LoggedRendition& rendition : logged) {
    const bool is_found = found.erase({rendition.onset, rendition.label}) > 0;
    if (kept_until(rendition.judged) == 0) continue;
    result.logged += rendition.is_ignored ? 0 : 1;
    result.differing += is_found ? 0 : 1;
  }
  // One that had not ended when the sound did may never have been logged.
  for (const auto& [onset, label] : found)
    result.differing +=
        onset + frames_in_ms(longest_recognised_ms, rate_) < kept_until(onset) ? 1 : 0;
  return result;
}

}  // namespace syrinx
