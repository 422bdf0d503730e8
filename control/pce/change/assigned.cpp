#include "control/pce/change/assigned.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "control/config/assignment.hpp"
#include "control/config/error.hpp"

namespace braid::pce {
namespace {

enum class Space : std::uint8_t { labels, srv6, bits, router_ids, sessions };

// What one key of a node or a link holds; nothing, if it is yet to be assigned.
struct Identifier {
    Space space;
    std::string_view key;
    std::vector<std::string> values;
};

Identifier identifier(Space space, std::string_view key,
                      const std::vector<std::uint32_t>& numbers) {
    Identifier result{space, key};
    for (const std::uint32_t number : numbers) {
        if (number != 0) {
            result.values.push_back(std::to_string(number));
        }
    }
    return result;
}

Identifier identifier(Space space, std::string_view key,
                      const std::vector<model::IpAddress>& addresses) {
    Identifier result{space, key};
    for (const model::IpAddress& address : addresses) {
        if (!address.is_unspecified()) {
            result.values.push_back(address.to_string());
        }
    }
    return result;
}

std::vector<Identifier> identifiers_of(const config::Node& node) {
    const model::IpAddress own = node.session_address();
    const model::IpAddress in_lab =
        node.lab_pcc.value_or(own.is_ipv4_loopback() ? own : model::IpAddress{});
    return {identifier(Space::router_ids, "router-id", std::vector{node.router_id}),
            identifier(Space::sessions, "pcc", std::vector{in_lab}),
            identifier(Space::labels, "sid", std::vector{node.sid}),
            identifier(Space::srv6, "end-sid", std::vector{node.end_sid}),
            identifier(Space::srv6, "decap-sid", std::vector{node.decap_sid}),
            identifier(Space::bits, "decap-bit", node.decap_bits)};
}

std::vector<Identifier> identifiers_of(const config::Link& link) {
    config::Bits bits = link.bits[0];
    bits.insert(bits.end(), link.bits[1].begin(), link.bits[1].end());
    return {
        identifier(Space::labels, "sids", std::vector{link.sids[0], link.sids[1]}),
        identifier(Space::srv6, "end-x-sids", std::vector{link.end_x_sids[0], link.end_x_sids[1]}),
        identifier(Space::bits, "bits", bits)};
}

// What the routers are seen to use.
class Usage {
public:
    explicit Usage(const Controller& controller) {
        for (const Controller::Session& session : controller.sessions()) {
            if (session.peer.headend() != nullptr) {
                has_routers_ = true;
                add(identifier(Space::sessions, "", std::vector{session.peer.address()}));
            }
        }
        for (const auto& [key, booking] : controller.planner().bookings()) {
            if (booking.in_use) {
                has_routers_ = true;
                add(booking.placement);
            }
        }
        const config::PceConfig& config = controller.config();
        if (has_routers_) {
            for (const config::Node& node : config.topology.nodes) {
                add(identifier(Space::router_ids, "", std::vector{node.router_id}));
            }
        }
        note_assigned(config.topology.nodes, config.written.nodes);
        note_assigned(config.topology.links, config.written.links);
    }

    bool has_routers() const { return has_routers_; }
    // A router that has one assigned value was given them all, and a repair may call on any.
    bool depends_on(const Identifier& identifier) const {
        return assigned_.contains(identifier.space) || has(identifier);
    }

private:
    void add(const Identifier& identifier) {
        for (const std::string& value : identifier.values) {
            values_.emplace(identifier.space, value);
        }
    }
    void add(const Placement& placement) {
        add(identifier(Space::bits, "", placement.bits));
        for (const auto* routes : {&placement.forward, &placement.reverse}) {
            for (const Route& route : *routes) {
                add(identifier(Space::labels, "", route.path.labels));
                add(identifier(Space::srv6, "", route.path.sids));
            }
        }
    }
    bool has(const Identifier& identifier) const {
        return std::ranges::any_of(identifier.values, [&](const std::string& value) {
            return values_.contains({identifier.space, value});
        });
    }
    template <typename Item>
    void note_assigned(const std::vector<Item>& items, const std::vector<Item>& written) {
        for (std::size_t index = 0; index < items.size(); ++index) {
            const std::vector<Identifier> all = identifiers_of(items[index]);
            const std::vector<Identifier> given = identifiers_of(written[index]);
            for (std::size_t key = 0; key < all.size(); ++key) {
                if (given[key].values.empty() && has(all[key])) {
                    assigned_.insert(all[key].space);
                }
            }
        }
    }

    bool has_routers_ = false;
    std::set<std::pair<Space, std::string>> values_;
    std::set<Space> assigned_;  // those in which an assigned value is used
};

}  // namespace

std::string refuse_shifts_in_use(const Controller& controller, const config::PceConfig& next,
                                 const Renumbering& renumbering) {
    std::optional<Usage> usage;
    std::string first;
    const auto compare = [&](std::string_view kind, const auto& before, const auto& after,
                             const auto& written) {
        const std::vector<Identifier> former = identifiers_of(before);
        const std::vector<Identifier> now = identifiers_of(after);
        const std::vector<Identifier> given = identifiers_of(written);
        for (std::size_t key = 0; key < now.size(); ++key) {
            if (!given[key].values.empty() || former[key].values.empty() ||
                former[key].values == now[key].values) {
                continue;
            }
            const std::string shift =
                fmt::format("`{}` of {} {:?} from [{}] to [{}]", now[key].key, kind, after.name,
                            fmt::join(former[key].values, ", "), fmt::join(now[key].values, ", "));
            if (!usage) {
                usage.emplace(controller);
            }
            if (usage->depends_on(former[key])) {
                config::fail_as_restart(fmt::format(
                    "the assigned {}; to keep what the routers have, write it into the file",
                    shift));
            }
            if (first.empty() && usage->has_routers()) {
                first = shift;
            }
        }
    };
    const config::Topology& running = controller.config().topology;
    for (NodeIndex index = 0; index < running.nodes.size(); ++index) {
        if (const auto now = renumbering.node(index)) {
            compare("node", running.nodes[index], next.topology.nodes[*now],
                    next.written.nodes[*now]);
        }
    }
    for (LinkIndex index = 0; index < running.links.size(); ++index) {
        if (const auto now = renumbering.link(index)) {
            compare("link", running.links[index], next.topology.links[*now],
                    next.written.links[*now]);
        }
    }
    return first;
}

}  // namespace braid::pce
