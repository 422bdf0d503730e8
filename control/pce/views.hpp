#pragma once

#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "control/pce/headend.hpp"
#include "control/pce/server.hpp"

// The answers of the PCE's API. Policies and trees are what PCCs report, followed by what the file
// wants and no PCC reports.
namespace braid::pce {

using Sessions = std::vector<Server::SessionView>;

nlohmann::ordered_json sessions_json(const Sessions& sessions, const Headends& headends);
nlohmann::ordered_json policies_json(const Sessions& sessions, const Headends& headends);
nlohmann::ordered_json multicast_json(const Sessions& sessions, const Headends& headends);
nlohmann::ordered_json associations_json(const Sessions& sessions, const Headends& headends);

}  // namespace braid::pce
