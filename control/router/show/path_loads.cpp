#include "control/router/show/path_loads.hpp"

#include <bit>

namespace braid::router {
namespace {

using tables::PathMask;

// Adds `share` to the paths in `takers`, by weight.
void spread(double share, PathMask takers, const std::vector<model::Path>& paths,
            std::vector<double>& shares) {
    double total = 0;
    for (PathMask left = takers; left != 0; left &= left - 1) {
        total += paths[std::countr_zero(left)].weight;
    }
    for (PathMask left = takers; left != 0; left &= left - 1) {
        shares[std::countr_zero(left)] += share * paths[std::countr_zero(left)].weight / total;
    }
}

}  // namespace

std::vector<LspId> forward_candidate_ids(const Forwarding& forwarding) {
    std::vector<LspId> ids;
    for (const Candidate* candidate : forwarding.policies().candidates()) {
        if (!candidate->traits().is_reverse) {
            ids.push_back(candidate->id());
        }
    }
    return ids;
}

std::vector<LspId> tree_ids(const Forwarding& forwarding) {
    std::vector<LspId> ids;
    ids.reserve(forwarding.trees().trees().size());
    for (const auto& [id, entry] : forwarding.trees().trees()) {
        ids.push_back(id);
    }
    return ids;
}

// A failed primary's flows go where tables::Selector::fail_over() sends them.
std::vector<double> wanted_shares(const Candidate& candidate,
                                  const std::vector<model::Path>& paths) {
    PathMask primaries = 0;
    PathMask carriers = 0;
    for (std::size_t i = 0; i < paths.size(); ++i) {
        const bool is_primary = !paths[i].pure_backup && paths[i].weight > 0;
        const bool carries = candidate.paths()[i].state == model::OperationalState::active;
        primaries |= PathMask{is_primary} << i;
        carriers |= PathMask{carries} << i;
    }
    std::vector<double> own(paths.size());
    spread(1, primaries, paths, own);

    std::vector<double> shares(paths.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
        for (const PathMask next :
             {PathMask{1} << i, candidate.paths()[i].backups, primaries, carriers}) {
            if ((next & carriers) != 0) {
                spread(own[i], next & carriers, paths, shares);
                break;
            }
        }
    }
    return shares;
}

}  // namespace braid::router
