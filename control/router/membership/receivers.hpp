#pragma once

#include <functional>
#include <map>
#include <set>

#include "control/model/lsp.hpp"
#include "control/router/membership/group.hpp"
#include "dataplane/tables/member_table.hpp"

namespace braid::router::membership {

// What all interfaces together want. It keeps the workers' table and the PCEs up to date.
class Receivers {
public:
    using Reporter = std::function<void(const model::MulticastFlow& flow, bool is_wanted)>;

    Receivers(tables::MemberTable& table, Reporter reporter)
        : table_(table), reporter_(std::move(reporter)) {}

    // Their groups are the operator's too, so hosts never take them from others.
    void set_static_joins(std::span<const model::MulticastFlow> joins);
    // What doesn't fit the table is left out, until the group's next update.
    void update(tables::InterfaceId interface, const model::IpAddress& group, const Wishes& wishes,
                Time now);
    void advance(Time now);

    std::uint64_t over_table_limit() const { return over_table_limit_; }

private:
    struct KnownGroup {
        std::map<tables::InterfaceId, Wishes> published;
        Time forgotten_at = kNever;  // once nobody wants it
    };

    void publish(tables::InterfaceId interface, const model::IpAddress& group, const Wishes& wishes,
                 Wishes& published);
    void count(const model::MulticastFlow& flow, bool was_wanted, bool is_wanted);

    tables::MemberTable& table_;
    std::set<model::IpAddress> static_groups_;
    Reporter reporter_;
    std::map<model::IpAddress, KnownGroup> groups_;
    std::set<std::pair<Time, model::IpAddress>> deserted_;
    std::map<model::MulticastFlow, unsigned> interface_counts_;
    std::uint64_t over_table_limit_ = 0;
};

}  // namespace braid::router::membership
