// Why a flow has its candidate path, its path and its next hop.

#include <algorithm>

#include "control/router/inspect/trace_report.hpp"
#include "control/router/show/reasons.hpp"

namespace braid::router::inspect {
namespace {

using tables::Liveness;
using tables::Path;
using tables::PathSet;

constexpr std::uint32_t kHashSlots = tables::HashRanges::kSlots;

std::string title_of(const model::CandidatePath& candidate) {
    return fmt::format("{} ({}endpoint {}, preference {})", candidate.name,
                       candidate.color ? fmt::format("color {}, ", *candidate.color) : "",
                       candidate.endpoint.to_string(), candidate.preference);
}

// A path's counter is its candidate's alone. Null for plain next hops.
const Candidate* owner_of(const Report& report, const PathSet& set) {
    const tables::CounterId counter = set.paths().front().counter;
    if (counter == tables::kNoCounter) {
        return nullptr;
    }
    for (const Candidate* candidate : report.views.forwarding.policies().candidates()) {
        if (!candidate->paths().empty() && candidate->paths().front().counter == counter) {
            return candidate;
        }
    }
    return nullptr;
}

// Workers know only the few liveliest of a policy's candidates, and none without a weight.
// Returns whether a better one than `chosen` is among the rest, and down.
bool explain_unprepared(Report& report, const PathSet& first, const Candidate& chosen) {
    constexpr std::size_t kMostNamed = 8;
    std::vector<const Candidate*> better;
    for (const Candidate& other : chosen.policy()->candidates()) {
        if (BestFirst{}(other, chosen) && other.state() == model::OperationalState::down) {
            better.push_back(&other);
        }
    }
    for (const PathSet* set = &first; set != nullptr && !better.empty(); set = set->fallback()) {
        std::erase(better, owner_of(report, *set));
    }
    for (std::size_t i = 0; i < std::min(better.size(), kMostNamed); ++i) {
        report.step("policy", "{} is passed over (none of its paths is up)",
                    title_of(better[i]->model()));
    }
    return !better.empty();
}

// The set's path that `way` is, or that leads to it in a composite; else null.
const Path* taken_in(const PathSet& set, const tables::Selection& way) {
    const auto paths = set.paths();
    const auto path = std::ranges::find_if(paths, [&](const Path& each) {
        return &each == way.path ||
               (each.counter != tables::kNoCounter && each.counter == way.composite_counter);
    });
    return path != paths.end() ? &*path : nullptr;
}

// One candidate path, as workers have it and as people know it.
class CandidateStory {
public:
    CandidateStory(Report& report, const PathSet& set, const Candidate& candidate)
        : report_(report), set_(set), candidate_(candidate), model_(candidate.model()) {}

    void tell_failure() {
        std::vector<std::string> causes;
        for (const Path& path : set_.paths()) {
            causes.push_back(fmt::format("path {}: {}", id_of(path), why_passed_over(path)));
        }
        report_.step("policy", "{} is passed over ({})", title_of(model_), fmt::join(causes, "; "));
    }

    // Returns its part of the answer.
    Json tell_choice(const Path& taken, std::uint32_t hash, bool is_first) {
        report_.step("policy", "{} is the {} candidate path", title_of(model_),
                     is_first ? "most preferred" : "best remaining");
        const Path& primary = set_.primary_for(hash);
        const Json range = tell_hash(primary, hash);
        const model::Path& path = model_of(taken);
        const char* reason = "hash";
        if (&taken != &primary) {
            const bool is_backup = (primary.detail().backups >> index_of(taken) & 1) != 0;
            reason = is_backup ? "backup" : "redrawn";
            report_.step("failover", "path {} is passed over ({}), so {} path {}", id_of(primary),
                         why_passed_over(primary),
                         is_backup ? "the flow takes its backup,"
                                   : "with no backup of it left, the flow is drawn again, onto",
                         id_of(taken));
        }
        Json sids = Json::array();
        for (const model::IpAddress& sid : path.sids) {
            sids.push_back(sid.to_string());
        }
        tell_path(taken, sids);
        return {{"name", model_.name},
                {"color", model_.color ? Json(*model_.color) : Json()},
                {"endpoint", model_.endpoint.to_string()},
                {"preference", model_.preference},
                {"fallback", !is_first},
                {"hashed-path", model_of(primary).id},
                {"hash-range", range},
                {"reason", reason},
                {"path",
                 {{"id", path.id},
                  {"weight", path.weight},
                  {"backup", path.pure_backup},
                  {"labels", path.labels},
                  {"sids", sids}}}};
    }

private:
    std::size_t index_of(const Path& path) const { return &path - set_.paths().data(); }
    const model::Path& model_of(const Path& path) const { return model_.paths.at(index_of(path)); }
    std::string id_of(const Path& path) const {
        const model::PathId id = model_of(path).id;
        return id != 0 ? fmt::to_string(id) : fmt::format("#{}", index_of(path) + 1);
    }

    std::string why_passed_over(const Path& path) const {
        std::string reason = Reasons(report_.views).of_path(candidate_, model_, index_of(path));
        return !reason.empty()              ? reason
               : model_of(path).pure_backup ? "it is no primary's backup"
                                            : "it has just failed";
    }

    // The range and the share are found by asking the set about every slot.
    Json tell_hash(const Path& primary, std::uint32_t hash) {
        const auto owns = [&](std::uint32_t slot) {
            return &set_.primary_for(slot << 16) == &primary;
        };
        const std::uint32_t slot = hash >> 16;
        std::uint32_t first = slot, last = slot, owned = 0;
        while (first > 0 && owns(first - 1)) {
            --first;
        }
        while (last + 1 < kHashSlots && owns(last + 1)) {
            ++last;
        }
        for (std::uint32_t each = 0; each < kHashSlots; ++each) {
            owned += owns(each) ? 1 : 0;
        }
        std::uint64_t weights = 0;
        for (const model::Path& path : model_.paths) {
            weights += path.primary_weight();
        }
        report_.step("hash",
                     "{:#010x} is slot {} of {}; {} to {} are path {}'s, which has weight {} of {} "
                     "and {:.1f}% of all slots",
                     hash, slot, kHashSlots, first, last, id_of(primary), model_of(primary).weight,
                     weights, 100.0 * owned / kHashSlots);
        return Json::array({first, last});
    }

    void tell_path(const Path& taken, const Json& sids) {
        const model::Path& path = model_of(taken);
        if (path.color) {
            report_.step("path", "{} leads into the policy of color {}, with a new hash",
                         id_of(taken), *path.color);
        } else if (!sids.empty()) {
            report_.step("path", "{} has the SIDs {}", id_of(taken),
                         fmt::join(sids.get<std::vector<std::string>>(), ","));
        } else if (!path.labels.empty()) {
            report_.step("path", "{} has the labels {}", id_of(taken), fmt::join(path.labels, ","));
        } else {
            report_.step("path", "{} goes straight to a neighbor", id_of(taken));
        }
    }

    Report& report_;
    const PathSet& set_;
    const Candidate& candidate_;
    const model::CandidatePath model_;
};

void explain_hop(Report& report, const Path& path, std::uint32_t hash, tables::NeighborId taken) {
    const tables::NeighborId usual = tables::usual_hop(path, hash);
    const std::string state = neighbor_state(report, taken);
    if (taken != usual) {
        report.step("neighbor", "the hash picks one of {} next hops, but {}; {}", path.hop_count,
                    neighbor_state(report, usual), state);
    } else if (path.hop_count > 1) {
        report.step("neighbor", "the hash picks one of {} next hops: {}", path.hop_count, state);
    } else {
        report.step("neighbor", "{}", state);
    }
    if (tables::is_held(report.tables.neighbors[taken].liveness)) {
        report.step("neighbor", "it is used all the same, since nothing better is left");
    }
}

// The sets that a target falls back on, as far as the one that `way` is in.
void explain_chain(Report& report, tables::TargetId target, std::uint32_t hash,
                   const tables::Selection& way) {
    const PathSet* first = &report.tables.targets.reader().find(target);
    for (const PathSet* set = first; set != nullptr; set = set->fallback()) {
        const Path* taken = taken_in(*set, way);
        if (const Candidate* candidate = owner_of(report, *set)) {
            CandidateStory story(report, *set, *candidate);
            if (taken == nullptr) {
                story.tell_failure();
                continue;
            }
            const bool is_composite = taken != way.path;
            const bool is_best = !explain_unprepared(report, *first, *candidate) && set == first;
            report.answer[is_composite ? "composite" : "policy"] =
                story.tell_choice(*taken, hash, is_best);
            if (is_composite) {
                return explain_chain(report, taken->constituent,
                                     net::rehash(hash, tables::kConstituentSalt), way);
            }
        } else if (taken == nullptr) {
            for (const tables::NeighborId hop : set->paths().front().next_hops()) {
                report.step("neighbor", "{}", neighbor_state(report, hop));
            }
            continue;
        } else if (set != first) {
            report.step("failover", "the policy has no way left, so the route's own via serves");
        }
        return explain_hop(report, *taken, hash, way.neighbor - report.tables.neighbors.data());
    }
}

}  // namespace

tables::NeighborId explain_choice(Report& report, const Visit& visit) {
    const tables::Selection way = report.tables.selector().select(visit.target, visit.hash);
    report.answer["hash"] = visit.hash;
    explain_chain(report, visit.target, visit.hash, way);
    return way.neighbor != nullptr ? way.neighbor - report.tables.neighbors.data()
                                   : tables::kNoNeighbor;
}

const Policy* policy_behind(const Report& report, tables::TargetId target) {
    const Candidate* candidate = owner_of(report, report.tables.targets.reader().find(target));
    return candidate != nullptr ? candidate->policy() : nullptr;
}

Json neighbor_name(const Report& report, tables::NeighborId id) {
    const auto& neighbors = report.views.config.neighbors;
    const auto found = neighbors.find(report.views.dataplane.neighbors().parent(id));
    return found != neighbors.end() ? Json(found->second.name) : Json();
}

std::string neighbor_state(const Report& report, tables::NeighborId id) {
    const tables::NeighborId parent = report.views.dataplane.neighbors().parent(id);
    const Liveness liveness = report.tables.neighbors[id].liveness;
    const std::string_view name = report.views.neighbor_name(parent);
    if (name.empty() || liveness == Liveness::up) {
        return fmt::format("{} is {}", name.empty() ? "the host" : name, state_name(liveness));
    }
    const Reasons reasons(report.views);
    const Liveness own = report.tables.neighbors[parent].liveness;
    return liveness < own ? reasons.of_hop(parent, own, liveness)
                          : fmt::format("{} is {}: {}", name, state_name(own),
                                        reasons.of_neighbor(parent, own));
}

}  // namespace braid::router::inspect
