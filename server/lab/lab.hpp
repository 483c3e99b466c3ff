// All that the page can do in the lab's folder: birds, their files, and the commands on those.
#pragma once

#include <functional>
#include <mutex>

#include "server/lab/lab_folder.hpp"
#include "server/lab/lab_jobs.hpp"
#include "server/lab/lab_steps.hpp"

namespace syrinx {

/// Any thread may call it, and all of it throws BadInput.
class Lab {
 public:
  /// Has the daemon read one bird's configuration again. Returns why it was refused; or empty.
  using Reload = std::function<std::string(const std::string& bird)>;

  Lab(const Path& folder, Reload reload)
      : folder_(folder), jobs_(folder_.root()), reload_(std::move(reload)) {}

  /// Every bird's configuration, and the files and steps of this one, if one is named.
  nlohmann::json state(const std::string& bird);
  /// Of a file that the page may read.
  Path readable(const std::string& name);
  /// A bird's configuration takes effect at once, and is put back as it was if that fails. With no
  /// bytes, the bird is removed.
  void change(const std::string& name, const std::optional<std::string>& bytes,
              const LabFolder::Expected& expected);
  /// Makes the bird's design its configuration.
  void start(const std::string& bird, const LabFolder::Expected& expected);
  void run(const StepRequest& request);

 private:
  [[nodiscard]] nlohmann::json describe_toml(const std::string& name) const;
  [[nodiscard]] Path result_of(const std::string& bird, const std::string& step) const;
  void configure(const std::string& bird, const std::optional<std::string>& text,
                 const LabFolder::Expected& expected);

  std::mutex mutex_;
  LabFolder folder_;
  LabJobs jobs_;
  Reload reload_;
};

}  // namespace syrinx
