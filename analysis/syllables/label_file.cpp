#include "analysis/syllables/label_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "analysis/matlab/matlab_file.hpp"
#include "analysis/syllables/label_table.hpp"
#include "analysis/syllables/text_grid.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// A bad label costs only itself, unless most are bad.
void drop_reversed(Labels& labels, const std::string& name, const LabelQuery& query) {
  const auto is_bad = [](const Label& label) {
    return !std::isfinite(label.offset_s + label.onset_s) || label.onset_s < 0 ||
           label.offset_s < label.onset_s;
  };
  const auto bad = std::ranges::find_if(labels, is_bad);
  if (bad == labels.end()) return;
  const std::string first = fmt::format("'{}' runs from {:g} to {:g} s", printable(bad->name),
                                        bad->onset_s, bad->offset_s);
  const std::size_t count = std::erase_if(labels, is_bad);
  if (count >= labels.size())
    throw BadInput("{}: expected each label to start at 0 or later and then end; {}", name, first);
  query.note(name, fmt::format("{} segments end before they begin, or begin before the sound, and "
                               "were left out; {}",
                               count, first));
}

void drop_pauses(Labels& labels, const std::string& name, const LabelQuery& query) {
  constexpr std::array words{"sil", "<sil>", "silence", "silent", "pause"};
  std::string word;
  std::erase_if(labels, [&](const Label& label) {
    if (std::ranges::count(words, lowered(label.name)) == 0) return false;
    word = label.name;
    return true;
  });
  if (!word.empty()) query.note(name, fmt::format("'{}' was taken to mark pauses", word));
}

Labels in_order(Labels labels, const std::string& name, const LabelQuery& query) {
  if (labels.size() > most_labels)
    throw BadInput("{}: expected at most {} labels", name, most_labels);
  drop_reversed(labels, name, query);
  for (Label& label : labels) {
    label.name = std::string(trimmed(label.name));
    if (label.name.empty()) label.name.append(no_label);
    if (!is_plain_text(label.name))
      throw BadInput("{}: expected labels in UTF-8 and on one line, got '{}'", name,
                     printable(label.name));
  }
  drop_pauses(labels, name, query);
  const auto whole = [](const Label& label) {
    return std::tie(label.onset_s, label.offset_s, label.name);
  };
  std::ranges::sort(labels, {}, whole);
  // Raven lists a selection once for each view of it.
  labels.erase(std::ranges::unique(labels).begin(), labels.end());
  return labels;
}

/// evsonganaly and Moove write a 0 or a dash for a sound that has no label.
Labels read_not_mat(const Path& path) {
  MatlabFile file(path);
  const std::vector<double> onsets_ms = file.numbers("onsets");
  const std::vector<double> offsets_ms = file.numbers("offsets");
  const std::vector<std::string> names = file.texts("labels");
  if (offsets_ms.size() != onsets_ms.size() || names.size() != onsets_ms.size())
    throw BadInput("{}: expected as many onsets, offsets and labels, got {}, {} and {}",
                   path.string(), onsets_ms.size(), offsets_ms.size(), names.size());
  Labels labels;
  for (std::size_t i = 0; i < names.size(); ++i)
    labels.push_back({onsets_ms[i] / 1000, offsets_ms[i] / 1000, names[i] == "0" ? "" : names[i]});
  return labels;
}

}  // namespace

Labels read_labels(const Path& path, const LabelQuery& query) {
  if (has_extension(path, ".mat")) return in_order(read_not_mat(path), path.string(), query);
  return parse_labels(read_text(path, 64), path.string(), query);
}

Labels parse_labels(std::string_view text, const std::string& name, const LabelQuery& query) {
  const bool is_praats = text.substr(0, 100).find("ooTextFile") != std::string_view::npos;
  return in_order(is_praats ? about(name, [&] { return parse_text_grid(text, name, query); })
                            : parse_label_table(text, name, query),
                  name, query);
}

std::vector<std::string> fit_labels_to_sound(Labels& labels, double seconds,
                                             const std::string& name) {
  constexpr double slack_s = 0.002;
  const auto is_past = [&](const Label& label) { return label.offset_s > seconds + slack_s; };
  const auto count = [&](auto holds) {
    return static_cast<std::size_t>(std::ranges::count_if(labels, holds));
  };
  const std::size_t past = count(is_past);
  if (past > 0 && 2 * count([](const Label& label) { return label.offset_s - label.onset_s > 5; }) >
                      labels.size())
    throw BadInput(
        "{}: its times look like milliseconds, since they run to {:g} and its sound lasts {:.3f} "
        "s; expected seconds",
        name, labels.back().offset_s, seconds);
  if (2 * count([](const Label& label) { return label.offset_s - label.onset_s < 0.001; }) >
      labels.size())
    throw BadInput(
        "{}: most of its labels last under a millisecond; expected each syllable's onset and "
        "offset, in seconds, or in a .not.mat in milliseconds",
        name);

  std::vector<std::string> doubts;
  if (past > 0)
    doubts.push_back(
        fmt::format("{}: {} labels run past the end of the sound at {:.3f} s, and were left out",
                    name, past, seconds));
  std::erase_if(labels, is_past);
  const auto overlap = std::ranges::adjacent_find(labels, [](const Label& one, const Label& next) {
    return next.onset_s < one.offset_s - slack_s;
  });
  if (overlap != labels.end())
    doubts.push_back(fmt::format("{}: labels overlap, first '{}' and '{}' at {:.3f} s", name,
                                 printable(overlap->name), printable(overlap[1].name),
                                 overlap[1].onset_s));
  return doubts;
}

std::string text_cell(std::string_view text) {
  const std::string mark = is_formula(text) ? "'" : "";
  if (text.find_first_of(",\"\n\r;\t") == std::string_view::npos) return mark + std::string(text);
  std::string cell = '"' + mark;
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::string csv_text(const Labels& labels) {
  std::string text = "onset_s,offset_s,label\n";
  for (const Label& label : labels)
    text += fmt::format("{:.4f},{:.4f},{}\n", label.onset_s, label.offset_s, text_cell(label.name));
  return text;
}

std::string audacity_text(const Labels& labels) {
  std::string text;
  for (const Label& label : labels)
    text += fmt::format("{:.6f}\t{:.6f}\t{}\n", label.onset_s, label.offset_s, label.name);
  return text;
}

}  // namespace syrinx
