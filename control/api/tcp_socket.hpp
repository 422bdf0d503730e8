#pragma once

#include "control/api/unix_socket.hpp"
#include "control/model/tcp_address.hpp"

namespace braid::api {

// The socket does not block. Throws std::runtime_error, naming the address and the cause.
Descriptor listen_for_scrapes(const model::TcpAddress& at);

}  // namespace braid::api
