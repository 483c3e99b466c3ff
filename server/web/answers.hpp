// The bodies of the web server's answers. Each has a known length, which the library does not
// compress: Brotli would take a core.
#pragma once

#include <httplib.h>

#include <fstream>

#include "server/disk/disk.hpp"

namespace syrinx {

inline void answer_with(httplib::Response& answer, int status, std::string body,
                        const char* type = "text/plain; charset=utf-8") {
  answer.status = status;
  if (body.empty()) return;
  const std::size_t size = body.size();
  answer.set_content_provider(
      size, type,
      [all = std::move(body)](std::size_t first, std::size_t count, httplib::DataSink& sink) {
        return first <= all.size() &&
               sink.write(all.data() + first, std::min(count, all.size() - first));
      });
}

/// As bytes of no type, so that no browser runs what a person has put there.
inline void answer_with_file(httplib::Response& answer, const Path& path) {
  answer.status = 200;
  if (file_size(path) == 0) return;
  answer.set_content_provider(file_size(path), "application/octet-stream",
                              [file = std::make_shared<std::ifstream>(path, std::ios::binary)](
                                  std::size_t first, std::size_t count, httplib::DataSink& sink) {
                                std::string part(std::min<std::size_t>(count, 1U << 16U), ' ');
                                return file->seekg(static_cast<std::streamoff>(first))
                                           .read(part.data(), std::ssize(part)) &&
                                       sink.write(part.data(), part.size());
                              });
}

}  // namespace syrinx
