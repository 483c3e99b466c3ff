// Who may use the web server. Any site that the experimenter visits can make the browser ask.
#pragma once

#include <string>
#include <string_view>

namespace syrinx {

/// A request's headers. One that is absent is empty.
struct Caller {
  std::string host, origin, fetch_site, authorization;
};

/// Why a request is not the page's own, nor a program's; or empty. With no token, the host must be
/// a name of loopback, which a site that rebinds its own name to this machine cannot give.
std::string foreign_because(const Caller& caller, bool has_token);

/// It takes as long wherever they differ.
bool bears(const Caller& caller, std::string_view token);

}  // namespace syrinx
