#pragma once

#include <string>

#include "control/model/address.hpp"

namespace braid::pcep {

// Makes the kernel sign and check every segment to and from `peer` (RFC 2385). Call it before
// connect() or listen(). Throws std::system_error.
void sign_with_md5(int socket, const model::IpAddress& peer, const std::string& key);

}  // namespace braid::pcep
