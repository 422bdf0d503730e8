#pragma once

#include <map>
#include <optional>
#include <vector>

#include "control/config/router_config.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::router {

// The file's routes and the PCEs' flowspecs, merged into the one table that workers search.
class RouteTable {
public:
    struct Route {
        model::Prefix prefix;
        tables::TargetId target;
    };

    explicit RouteTable(tables::Tables& tables) : tables_(tables) {}

    // Publishes the routes, beside the martian prefixes, the connected subnets and the router's own
    // addresses and SIDs. Call it once, before any steer().
    void load(const config::RouterConfig& config, std::vector<Route> routes);

    // Adds or replaces some of the file's routes, and removes others. No address is routed in a
    // third way meanwhile.
    void update(std::vector<Route> routes, std::vector<model::Prefix> removed);
    // The file's routes and the built-in ones, sorted; and the one with that prefix, or null.
    const std::vector<Route>& all() const { return routes_; }
    const Route* find(const model::Prefix& prefix) const;
    // It counts the updates.
    std::uint64_t version() const { return version_; }

    // A flowspec takes all of its prefix, more specific routes included, unless it is `as_route`
    // (RFC 9168 section 5). Among flowspecs the more specific wins.
    void steer(const model::Prefix& prefix, tables::TargetId target, bool as_route);
    // Does nothing if the prefix is now steered elsewhere.
    void withdraw(const model::Prefix& prefix, tables::TargetId target);
    // A host of a connected subnet, or an address that the router turns out to have. It counts as a
    // route, but gives way to the file's for just that address.
    void add_host(const model::IpAddress& address, tables::TargetId target);
    void remove_host(const model::IpAddress& address);

    tables::TargetId lookup(const model::IpAddress& address) const;
    // Whether packets to the start of the prefix have a live way out.
    bool forwards(const model::Prefix& prefix);

private:
    struct Flowspec {
        tables::TargetId target;
        bool as_route;
    };

    void publish_within(const model::Prefix& outer);
    void publish_hosts_within(const model::Prefix& outer);
    void publish(const model::Prefix& prefix);
    bool is_on_link(const model::Prefix& host) const;
    std::optional<tables::TargetId> overriding(const model::Prefix& prefix) const;
    tables::PrefixTrie& trie_of(const model::Prefix& prefix) const;

    tables::Tables& tables_;
    std::vector<Route> routes_;    // sorted
    std::vector<Route> built_in_;  // sorted; a route of the file may hide one
    std::map<model::Prefix, Flowspec> flowspecs_;
    std::map<model::Prefix, tables::TargetId> hosts_;
    std::uint64_t version_ = 0;
};

}  // namespace braid::router
