#pragma once

#include "control/api/metrics.hpp"
#include "control/router/forwarding/forwarding.hpp"

namespace braid::router {

// Those of policies, paths and trees. `forwarding` is read for as long as the client reads.
void add_lsp_metrics(api::Scrape& scrape, const Forwarding& forwarding,
                     const config::Metrics& settings);

}  // namespace braid::router
