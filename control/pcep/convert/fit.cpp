#include "control/pcep/convert/fit.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace braid::pcep {
namespace {

using model::OperationalState;
using model::Path;
using Paths = std::vector<Path>;

// The positions of the paths to keep, in order.
std::vector<std::size_t> choose(const Paths& paths, const std::vector<OperationalState>& states,
                                const MultipathCapability& receiver, std::size_t limit) {
    std::vector<std::size_t> chosen(paths.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    // A receiver that can't tell would take these for ordinary paths.
    std::erase_if(chosen, [&](std::size_t i) {
        return (paths[i].pure_backup && !receiver.backup) ||
               (paths[i].weight == 0 && !receiver.weight) ||
               (paths[i].color && !receiver.composite);
    });
    if (chosen.size() > limit) {
        std::ranges::stable_sort(chosen, std::greater{}, [&](std::size_t i) {
            const bool up = states.empty() || states[i] != OperationalState::down;
            return std::tuple(!paths[i].pure_backup, up, paths[i].weight);
        });
        chosen.resize(limit);
        std::ranges::sort(chosen);
    }
    return chosen;
}

// `chosen` ascends.
template <typename Value>
void keep_only(std::vector<Value>& values, const std::vector<std::size_t>& chosen) {
    if (values.size() <= chosen.size()) {
        return;
    }
    for (std::size_t i = 0; i < chosen.size(); ++i) {
        std::swap(values[i], values[chosen[i]]);
    }
    values.resize(chosen.size());
}

// Revision -03 implies no protection, and takes no backup that nothing names.
void spell_out_backups(Paths& paths, std::vector<OperationalState>& states) {
    std::vector<bool> named(paths.size());
    for (Path& path : paths) {
        std::vector<model::PathId> ids;
        for (const std::size_t backup : model::backups_of(path, paths)) {
            if (paths[backup].id != 0) {
                ids.push_back(paths[backup].id);
                named[backup] = true;
            }
        }
        if (!path.pure_backup && !path.backups) {
            path.backups = std::move(ids);
        }
    }
    std::vector<std::size_t> chosen;
    for (std::size_t i = 0; i < paths.size(); ++i) {
        if (!paths[i].pure_backup || named[i]) {
            chosen.push_back(i);
        }
    }
    keep_only(paths, chosen);
    keep_only(states, chosen);
    // With no pure backup an empty list says nothing, and read_paths() gives none back.
    if (std::ranges::none_of(paths, &Path::pure_backup)) {
        for (Path& path : paths) {
            if (path.backups->empty()) {
                path.backups.reset();
            }
        }
    }
}

void fit_direction(Paths& paths, std::vector<OperationalState>& states, const Dialect& receiver,
                   std::size_t limit) {
    const MultipathCapability reads = receiver.multipath.value_or(MultipathCapability{});
    const auto chosen = choose(paths, states, reads, limit);
    keep_only(paths, chosen);
    keep_only(states, chosen);
    for (Path& path : paths) {
        path.id = receiver.multipath ? path.id : 0;
        path.weight = reads.weight ? path.weight : 1;
        if (!reads.backup || path.pure_backup) {
            path.backups.reset();
        } else if (path.backups) {
            std::erase_if(*path.backups, [&](model::PathId id) { return !has_id(paths, id); });
        }
    }
    if (receiver.draft_03) {
        spell_out_backups(paths, states);
    }
}

void forget_absent_opposites(Paths& paths, const Paths& other_way, bool reads_opposites) {
    for (Path& path : paths) {
        std::erase_if(path.opposites, [&](const model::OppositePath& opposite) {
            return !reads_opposites || (opposite.id != 0 && !has_id(other_way, opposite.id));
        });
    }
}

}  // namespace

void fit_paths(model::CandidatePath& candidate, std::vector<OperationalState>& states,
               const Dialect& receiver, std::size_t limit) {
    const bool reads_opposites = receiver.multipath && receiver.multipath->opposite_direction;
    std::vector<OperationalState> no_states;
    fit_direction(candidate.paths, states, receiver, receiver.multipath ? limit : 1);
    fit_direction(candidate.reverse_paths, no_states, receiver, reads_opposites ? SIZE_MAX : 0);
    forget_absent_opposites(candidate.paths, candidate.reverse_paths, reads_opposites);
    forget_absent_opposites(candidate.reverse_paths, candidate.paths, reads_opposites);
    for (Path& path : candidate.reverse_paths) {
        // Revision -03 keeps the R flag in this TLV.
        if (receiver.draft_03 && path.opposites.empty()) {
            path.opposites.emplace_back();
        }
    }
}

}  // namespace braid::pcep
