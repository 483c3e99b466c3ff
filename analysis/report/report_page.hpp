// An HTML page that is one file. Whatever it is given stays text.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

class ReportPage {
 public:
  using Row = std::vector<std::string>;

  explicit ReportPage(std::string_view title);

  void heading(int level, std::string_view text);
  void paragraph(std::string_view text);
  void list(std::span<const std::string> items);
  /// Its first row holds the headings.
  void table(std::string_view title, std::span<const Row> rows);
  /// `file` is where the same SVG is kept apart.
  void figure(std::string_view svg, std::string_view caption, std::string_view file, bool is_wide);

  [[nodiscard]] std::string html() const { return html_ + "</body></html>\n"; }

 private:
  std::string html_;
};

}  // namespace syrinx
