// The one folder that the page may read and write. docs/page.md has its layout.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "protocol/bad_input.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

/// The page has asked to replace a file that a person wrote.
struct SomeonesFile : BadInput {
  using BadInput::BadInput;
};

/// Names are relative to it. All of this throws BadInput, and one thread at a time may use it.
class LabFolder {
 public:
  /// What a change expects to find.
  struct Expected {
    std::string version;      ///< Empty if there is to be no such file.
    bool sets_aside = false;  ///< Whether a person's own file may make way.
  };

  /// Makes it, if need be.
  explicit LabFolder(const Path& root);

  /// It refuses a name that leads elsewhere, even by a link, and a hidden one.
  [[nodiscard]] Path path_of(const std::string& name) const;
  /// Of its files with that ending, in order.
  [[nodiscard]] std::vector<std::string> names_in(const std::string& folder,
                                                  std::string_view ending) const;
  /// Empty if there is no such file.
  [[nodiscard]] std::optional<std::string> bytes_of(const std::string& name) const;
  /// Whether these are the bytes that the page last wrote there.
  [[nodiscard]] bool is_as_written(const std::string& name, const std::string& bytes) const;

  /// Replaces the file, or with no bytes removes it. What was there is first kept under history/,
  /// unless it is the page's own and no bird's configuration.
  void change(const std::string& name, const std::optional<std::string>& bytes,
              const Expected& expected);
  /// Undoes the last change.
  void take_back();

  [[nodiscard]] const Path& root() const { return root_; }

 private:
  struct Before {
    std::string name;
    std::optional<std::string> bytes;
    bool is_as_written = false;
  };

  void put(const std::string& name, const std::optional<std::string>& bytes, bool is_own);

  Path root_;
  std::map<std::string, std::string> written_;  ///< The hash of each file that the page wrote.
  Before before_;
};

}  // namespace syrinx
