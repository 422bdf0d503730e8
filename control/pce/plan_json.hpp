#pragma once

#include "control/api/json_text.hpp"
#include "control/config/pce_config.hpp"
#include "control/pce/compute/placement.hpp"

// The entries of a plan, as `--plan` prints them and the API serves them.
namespace braid::pce {

// Without a placement, the entry's own paths or bits are shown, with the hops that they pin.
void put_plan_row(api::JsonText& json, const Network& network, const config::PolicyEntry& entry,
                  const Placement* placement);
void put_plan_row(api::JsonText& json, const Network& network, const config::TreeEntry& entry,
                  const Placement* placement);

// These two are config's, with what is `reserved` on each link: [a to b, b to a].
api::Json loaded_link_json(const Network& network, const Ledger& ledger, LinkIndex link);
api::Json network_json(const Network& network, const Ledger& ledger);

}  // namespace braid::pce
