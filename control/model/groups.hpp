#pragma once

#include <map>
#include <optional>

#include "control/model/lsp.hpp"

namespace braid::model {

// Bidirectional association groups, and the rules between their members (RFC 9059 section 5.7), for
// a router's own LSPs or for all that a PCE knows. A group lasts while it has a member.
class Groups {
public:
    struct LspKey {
        IpAddress pcc;  // a router leaves it empty
        std::uint32_t id = 0;

        auto operator<=>(const LspKey&) const = default;
    };

    struct Member {
        bool reverse = false;
        bool co_routed = false;
        IpAddress sender;
        IpAddress endpoint;
        std::uint16_t tunnel_id = 0;  // 0: not stated, so it matches any
    };

    using Members = std::map<LspKey, Member>;

    // Whether the LSP, as `path` now describes it, fits its group. A member has a `tunnel`.
    std::optional<Refusal> check(const LspKey& lsp, const CandidatePath& path) const;
    // Gives a single-sided LSP that states no tunnel ID that of its partner, else the group's ID.
    void share_tunnel_id(const LspKey& lsp, CandidatePath& path) const;
    // Joins, changes or leaves, as `path` says.
    void update(const LspKey& lsp, const CandidatePath& path);
    void remove(const LspKey& lsp);

    const std::map<GroupKey, Members>& all() const { return groups_; }

private:
    std::map<GroupKey, Members> groups_;
    std::map<LspKey, GroupKey> group_of_;
};

}  // namespace braid::model
