#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "control/config/pce_config.hpp"
#include "control/pce/compute/task.hpp"

namespace braid::pce {

// Where the nodes and links of one topology are in another. A node is the same if its name is, and
// a link if its name and its ends are.
class Renumbering {
public:
    Renumbering(const config::Topology& before, const config::Topology& after);

    std::optional<NodeIndex> node(NodeIndex before) const { return nodes_[before]; }
    std::optional<LinkIndex> link(LinkIndex before) const { return links_[before]; }

    // Each of these returns whether all that it names is still there. Lists lose what is gone, and
    // a lone node that is gone becomes the first.
    bool apply(NodeIndex& node) const;
    bool apply(std::optional<NodeIndex>& node) const { return !node || apply(*node); }
    template <typename Node>
    bool apply(std::pair<Node, std::string>& name) const {
        return apply(name.first);
    }
    bool apply_to_nodes(std::vector<NodeIndex>& nodes) const;
    bool apply_to_links(std::vector<LinkIndex>& links) const;
    bool apply(Goal& goal) const;
    bool apply(config::PolicyEntry& entry) const;
    bool apply(config::TreeEntry& entry) const;
    // It loses each route that has lost a link, or all of such a tree.
    bool apply(Placement& placement) const;

    // For a map or a set.
    template <typename Container>
    void apply_to_keys(Container& container) const {
        Container kept;
        while (!container.empty()) {
            auto item = container.extract(container.begin());
            bool stays = false;
            if constexpr (requires { item.key(); }) {
                stays = apply(item.key());
            } else {
                stays = apply(item.value());
            }
            if (stays) {
                kept.insert(std::move(item));
            }
        }
        container = std::move(kept);
    }
    template <typename Map>
    void apply_to_values(Map& map) const {
        for (auto item = map.begin(); item != map.end();) {
            item = apply(item->second) ? std::next(item) : map.erase(item);
        }
    }

private:
    bool apply(config::LinkFilter& filter) const;
    bool apply(config::PathDemand& demand) const;
    bool apply(config::TreeDemand& demand) const;
    bool apply_to_arcs(std::vector<Arc>& arcs) const;

    std::vector<std::optional<NodeIndex>> nodes_;
    std::vector<std::optional<LinkIndex>> links_;
};

}  // namespace braid::pce
