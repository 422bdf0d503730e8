#pragma once

#include <optional>

#include "dataplane/host/messages.hpp"
#include "dataplane/net/srv6.hpp"
#include "dataplane/stages/packet.hpp"

namespace braid::stages {

// These take a sound IP packet.
net::NextHeader upper_layer_of(const Packet& packet);
// What the host stack would take it for, if it were addressed to this router.
std::optional<host::Kind> host_kind_of(const Packet& packet);
// Whether it is S-BFD, and for whichever router it ends at.
bool is_probe(const Packet& packet);

}  // namespace braid::stages
