#pragma once

#include <set>

#include <spdlog/spdlog.h>

#include "control/router/pcc/client.hpp"

namespace braid::router {

// The PCEs hear of a join for as long as the operator or a host wants the flow.
class Joins {
public:
    Joins(const config::RouterConfig& config, PcepClient& pcep)
        : pcep_(pcep), by_operator_(config.joins.begin(), config.joins.end()) {}

    // Throws std::invalid_argument with the reason if it is refused.
    void set_by_operator(const model::MulticastFlow& flow, bool is_wanted) {
        set(by_operator_, by_hosts_, flow, is_wanted);
    }
    // These two have nobody to answer, so they log a refusal.
    void set_by_file(const model::MulticastFlow& flow, bool is_wanted) {
        try_to_set(by_operator_, by_hosts_, flow, is_wanted);
    }
    void set_by_hosts(const model::MulticastFlow& flow, bool is_wanted) {
        try_to_set(by_hosts_, by_operator_, flow, is_wanted);
    }

private:
    using Flows = std::set<model::MulticastFlow>;

    void set(Flows& own, const Flows& others, const model::MulticastFlow& flow, bool is_wanted) {
        if (is_wanted) {
            pcep_.join(flow);
            own.insert(flow);
            return;
        }
        if (!others.contains(flow)) {
            pcep_.leave(flow);
        }
        own.erase(flow);
    }

    void try_to_set(Flows& own, const Flows& others, const model::MulticastFlow& flow,
                    bool is_wanted) {
        try {
            set(own, others, flow, is_wanted);
        } catch (const std::invalid_argument& refusal) {
            spdlog::warn("cannot report the join of {}: {}", flow.to_string(), refusal.what());
        }
    }

    PcepClient& pcep_;
    Flows by_operator_;
    Flows by_hosts_;
};

}  // namespace braid::router
