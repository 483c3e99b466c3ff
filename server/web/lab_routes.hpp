// The page's requests under /api/lab.
#pragma once

#include <httplib.h>

#include "server/lab/lab.hpp"

namespace syrinx {

/// For a caller who is known to be allowed. Throws BadInput.
void serve_lab(const httplib::Request& ask, httplib::Response& answer, Lab& lab,
               std::uint16_t osc_port);

}  // namespace syrinx
