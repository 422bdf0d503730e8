#pragma once

#include "control/router/host/time.hpp"
#include "control/router/membership/messages.hpp"

namespace braid::router::membership {

// The variables of section 8, as they stand on one link in one family.
struct Timing {
    unsigned robustness = 0;
    Duration query_interval{0};
    Duration response_interval{0};
    Duration last_member_interval{0};

    Duration membership_interval() const { return robustness * query_interval + response_interval; }
    Duration other_querier_interval() const {
        return robustness * query_interval + response_interval / 2;
    }
    Duration last_member_time() const { return robustness * last_member_interval; }
};

}  // namespace braid::router::membership
