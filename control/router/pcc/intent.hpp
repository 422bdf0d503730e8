#pragma once

#include "control/config/router_config.hpp"
#include "control/model/packed_lsp.hpp"
#include "control/router/forwarding/lsp_table.hpp"

namespace braid::router {

// What the file wants of PCEs for one of its LSPs.
struct Intent {
    config::Control control;
    std::vector<model::IpAddress> egresses;  // of a tree
    std::optional<LspId> partner;            // the other half of a bidirectional pair
    bool has_color = false;
    bool awaits_answer = false;  // to its first request, which comes before delegation
    // What a new file is compared with. A PCE's reply or the operator's word changes none of it.
    bool delegates_as_written = false;
    std::optional<std::uint8_t> max_paths;
    std::optional<model::GroupKey> group;
    std::optional<model::PackedLsp> as_written;  // only with `request`
};

Intent intent_of(const config::Policy& policy);
Intent intent_of(const config::Multicast& entry);

}  // namespace braid::router
