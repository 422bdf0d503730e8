#pragma once

#include <cstdint>

#include <nlohmann/json_fwd.hpp>

#include "control/pcep/session.hpp"

namespace braid::pcep {

// The fields of `show sessions` that both daemons have. `session` is null without a connection.
nlohmann::ordered_json session_json(const model::IpAddress& peer, std::uint16_t port,
                                    const Session* session);

}  // namespace braid::pcep
