#pragma once

#include <functional>
#include <set>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/lsp_table.hpp"
#include "control/router/next_hops.hpp"
#include "control/router/policy_table.hpp"
#include "control/router/tree_table.hpp"

namespace braid::router {

// Turns the model into tables, and liveness into the status of each LSP.
class Forwarding final : public LspTable {
public:
    // Publishes the file's labels, routes and BIFTs. `config` must outlive it.
    Forwarding(const config::RouterConfig& config, tables::Tables& tables,
               Prober* prober = nullptr);

    std::optional<model::Refusal> install(LspId id, model::Lsp lsp) override;
    void remove(LspId id) override;
    model::Lsp lsp(LspId id) const override;
    model::LspStatus status(LspId id) const override;
    std::vector<LspId> take_changed() override;

    // It hears of each LSP that is installed, replaced or removed, or whose status changes.
    void observe(std::function<void(LspId)> observer) { observer_ = std::move(observer); }

    // Call it after a liveness word has changed. So that it never takes long, it may leave policies
    // behind, and each catch_up() then takes some more.
    void follow_liveness();
    bool is_behind() const { return policies_.is_behind(); }
    void catch_up();

    const tables::Tables& tables() const { return tables_; }
    RouteTable& routes() { return routes_; }
    const NextHops& next_hops() const { return next_hops_; }
    const PolicyTable& policies() const { return policies_; }
    const TreeTable& trees() const { return trees_; }
    tables::TargetId target_of_route(std::size_t route) const { return route_targets_[route]; }

private:
    tables::TargetId target_of(const config::Route& route, Payload payload);
    std::vector<tables::TargetId> load_routes(const config::RouterConfig& config);
    tables::TargetId tunnel_to(const model::IpAddress& address, const config::RouterConfig& config);

    tables::Tables& tables_;
    std::set<LspId> changed_;
    std::function<void(LspId)> observer_ = [](LspId) {};
    NextHops next_hops_;
    RouteTable routes_;
    PolicyTable policies_;
    std::vector<tables::TargetId> route_targets_;
    TreeTable trees_;
    bool trees_may_ride_on_policies_;
};

}  // namespace braid::router
