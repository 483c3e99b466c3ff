#include "analysis/report/report_page.hpp"

#include <fmt/core.h>

namespace syrinx {
namespace {

constexpr std::string_view style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 1200px; margin: 2em auto; padding: 0 1em; }
h2 { border-bottom: 2px solid #ccc; margin-top: 2em; }
h3 { margin-top: 1.8em; }
p, li { max-width: 50em; overflow-wrap: anywhere; }
figure { display: inline-block; vertical-align: top; width: 590px; max-width: 100%; margin: 0.5em 0; }
figure.wide, img { width: 100%; }
figcaption { color: #555; font-size: 13px; padding: 0 2em; }
caption { text-align: left; font-weight: 600; white-space: nowrap; padding: 0.5em 0; break-after: avoid; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 13px; margin: 0.5em 0 1em; }
th, td { text-align: right; padding: 2px 10px; border-bottom: 1px solid #e4e4e4; }
td:first-child { white-space: nowrap; }
h1, h2, h3, h2 + p, h3 + p { break-after: avoid; }
figure, tr, p { break-inside: avoid; }
@media print {
  body { font-size: 10pt; margin: 0; }
  figure { display: block; width: 75%; }
  table { font-size: 8pt; }
}
)";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) == std::string_view::npos)
      safe += letter;
    else
      safe += fmt::format("&#{};", int{letter});
  }
  return safe;
}

std::string as_address(std::string_view svg) {
  std::string address = "data:image/svg+xml,";
  for (const char letter : svg) {
    if (std::string_view("\"#%&<>\n").find(letter) == std::string_view::npos)
      address += letter;
    else
      address += fmt::format("%{:02X}", int{letter});
  }
  return address;
}

}  // namespace

ReportPage::ReportPage(std::string_view title)
    : html_(fmt::format(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{}</title><style>{}</style></head><body>
)",
                        escaped(title), style)) {
  heading(1, title);
}

void ReportPage::heading(int level, std::string_view text) {
  html_ += fmt::format("<h{0}>{1}</h{0}>\n", level, escaped(text));
}

void ReportPage::paragraph(std::string_view text) {
  html_ += fmt::format("<p>{}</p>\n", escaped(text));
}

void ReportPage::list(std::span<const std::string> items) {
  html_ += "<ul>\n";
  for (const std::string& item : items) html_ += fmt::format("<li>{}</li>\n", escaped(item));
  html_ += "</ul>\n";
}

void ReportPage::table(std::string_view title, std::span<const Row> rows) {
  html_ += fmt::format("<table><caption>{}</caption>\n", escaped(title));
  for (const Row& row : rows) {
    const bool is_heading = &row == rows.data();
    html_ += is_heading ? "<thead><tr>" : "<tr>";
    for (const std::string& cell : row)
      html_ += fmt::format("<{0}>{1}</{0}>", is_heading ? "th" : "td", escaped(cell));
    html_ += is_heading ? "</tr></thead>\n" : "</tr>\n";
  }
  html_ += "</table>\n";
}

void ReportPage::figure(std::string_view svg, std::string_view caption, std::string_view file,
                        bool is_wide) {
  html_ += fmt::format(
      "<figure{0}><img alt=\"{1}\" src=\"{2}\"><figcaption>{1} ({3})</figcaption></figure>\n",
      is_wide ? " class=\"wide\"" : "", escaped(caption), as_address(svg), escaped(file));
}

}  // namespace syrinx
