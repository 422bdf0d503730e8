#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/forwarding/lsp_table.hpp"
#include "control/router/forwarding/next_hops.hpp"
#include "control/router/forwarding/policy_table.hpp"
#include "control/router/forwarding/table_edits.hpp"
#include "control/router/forwarding/tree_table.hpp"

namespace braid::router {

// Turns the model into tables, and liveness into the status of each LSP.
class Forwarding final : public LspTable {
public:
    // Publishes the file's labels, routes and BIFTs. `config` must outlive it.
    Forwarding(const config::RouterConfig& config, tables::Tables& tables,
               Prober* prober = nullptr);

    std::optional<model::Refusal> install(LspId id, model::Lsp lsp) override;
    void install_admitted(LspId id, model::Lsp lsp) override;
    void remove(LspId id) override;
    model::Lsp lsp(LspId id) const override;
    model::LspStatus status(LspId id) const override;
    std::vector<LspId> take_changed() override;

    // Takes the tables to the configuration as it now is. `put_lsps` installs the LSPs that are new
    // or changed, and `remove_lsps` removes the old, each when that loses no packet.
    void change(const TableEdits& edits, const std::function<void()>& put_lsps,
                const std::function<void()>& remove_lsps);

    // It hears of each LSP that is installed, replaced or removed, or whose status changes.
    void observe(std::function<void(LspId)> observer) { observer_ = std::move(observer); }

    // Call it after a liveness word has changed. So that it never takes long, it may leave policies
    // behind, and each catch_up() then takes some more.
    void follow_liveness();
    bool is_behind() const { return policies_.is_behind(); }
    void catch_up();

    const tables::Tables& tables() const { return tables_; }
    RouteTable& routes() { return routes_; }
    const RouteTable& routes() const { return routes_; }
    const NextHops& next_hops() const { return next_hops_; }
    const PolicyTable& policies() const { return policies_; }
    const TreeTable& trees() const { return trees_; }

private:
    tables::TargetId target_of(const config::Route& route, Payload payload);
    void release(const config::Route& route, Payload payload);
    std::vector<RouteTable::Route> with_targets(const std::vector<config::Route>& routes);
    void rebuild(const config::SubDomain& domain);
    void renew_paths(const std::set<model::Label>& labels, bool by_address, bool all);

    const config::RouterConfig& config_;
    tables::Tables& tables_;
    std::set<LspId> changed_;
    std::function<void(LspId)> observer_ = [](LspId) {};
    NextHops next_hops_;
    RouteTable routes_;
    PolicyTable policies_;
    // The routes that each sub-domain's routed adjacencies follow.
    std::map<std::uint8_t, std::vector<config::Route>> tunnels_;
    TreeTable trees_;
};

}  // namespace braid::router
