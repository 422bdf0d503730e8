#include "control/model/lsp.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::model {
namespace {

using Cause = Refusal::Cause;

std::optional<Refusal> validate_labels(const Path& path, bool imposed_here) {
    if (imposed_here && path.labels.size() > kMaxLabelsInPath) {
        return Refusal{Cause::too_many_labels,
                       fmt::format("path {} has {} labels; the limit is {}", path.id,
                                   path.labels.size(), kMaxLabelsInPath)};
    }
    for (const Label label : path.labels) {
        if (label > kMaxLabel || label == kImplicitNull) {
            return Refusal{Cause::bad_label,
                           fmt::format("path {}: label {} cannot go on the wire", path.id, label)};
        }
    }
    return std::nullopt;
}

std::optional<Refusal> validate_sids(const Path& path, Setup setup, bool imposed_here) {
    if (setup == Setup::srv6 ? !path.labels.empty() : !path.sids.empty()) {
        return Refusal{Cause::bad_sid, "labels and SRv6 SIDs cannot be mixed"};
    }
    if (imposed_here && path.sids.size() > kMaxSidsInPath) {
        return Refusal{Cause::too_many_sids,
                       fmt::format("path {} has {} SIDs; the limit is {}", path.id,
                                   path.sids.size(), kMaxSidsInPath)};
    }
    for (const IpAddress& sid : path.sids) {
        if (sid.is_ipv4() || sid.is_unspecified() || sid.is_multicast() || sid.is_link_local()) {
            return Refusal{Cause::bad_sid,
                           fmt::format("path {}: {} cannot be a SID", path.id, sid.to_string())};
        }
    }
    return std::nullopt;
}

std::optional<Refusal> validate_backups(const Path& path, const std::vector<Path>& paths) {
    if (!path.backups) {
        return std::nullopt;
    }
    for (const PathId backup : *path.backups) {
        const char* fault = nullptr;
        if (path.pure_backup) {
            fault = "a pure backup cannot have backups";
        } else if (backup == 0 || !has_id(paths, backup)) {
            fault = "no path in its direction has that ID";
        } else if (backup == path.id) {
            fault = "a path cannot protect itself";
        }
        if (fault != nullptr) {
            return Refusal{Cause::unsupported_backup,
                           fmt::format("{} names backup {}: {}",
                                       path.id != 0 ? fmt::format("path {}", path.id) : "a path",
                                       backup, fault)};
        }
    }
    return std::nullopt;
}

std::optional<Refusal> validate_opposites(const Path& path, const std::vector<Path>& other_way) {
    for (const OppositePath& opposite : path.opposites) {
        if (opposite.id != 0 && !has_id(other_way, opposite.id)) {
            return Refusal{Cause::bad_opposite_path,
                           fmt::format("path {} names {} as its opposite, but no path with that ID "
                                       "runs the other way",
                                       path.id, opposite.id)};
        }
    }
    return std::nullopt;
}

std::optional<Refusal> validate_color(const Path& path, const CandidatePath& candidate) {
    if (path.color && (!path.labels.empty() || !path.sids.empty() || path.neighbor ||
                       !path.signaled_route.empty())) {
        return Refusal{Cause::non_empty_composite,
                       fmt::format("path {} has both a color and segments", path.id)};
    }
    if (path.color.has_value() != candidate.is_composite()) {
        return Refusal{Cause::bad_composite, "colors and segment lists cannot be mixed"};
    }
    if (path.color && (path.color == 0U || path.color == candidate.color)) {
        return Refusal{Cause::bad_composite,
                       fmt::format("color {} cannot be a constituent of this policy", *path.color)};
    }
    return std::nullopt;
}

std::optional<Refusal> validate_ids(const CandidatePath& candidate) {
    std::vector<PathId> ids;
    ids.reserve(candidate.paths.size() + candidate.reverse_paths.size());
    for (const auto* paths : {&candidate.paths, &candidate.reverse_paths}) {
        for (const Path& path : *paths) {
            if (path.id != 0) {
                ids.push_back(path.id);
            }
        }
    }
    std::ranges::sort(ids);
    if (const auto repeat = std::ranges::adjacent_find(ids); repeat != ids.end()) {
        return Refusal{Cause::conflicting_path_id,
                       fmt::format("two paths have the ID {}", *repeat)};
    }
    return std::nullopt;
}

std::optional<Refusal> validate_forward_path(const Path& path, const CandidatePath& candidate) {
    auto refusal = validate_color(path, candidate);
    refusal = refusal ? refusal : validate_labels(path, !candidate.is_reverse());
    refusal = refusal ? refusal : validate_sids(path, candidate.setup, !candidate.is_reverse());
    refusal = refusal ? refusal : validate_backups(path, candidate.paths);
    return refusal ? refusal : validate_opposites(path, candidate.reverse_paths);
}

std::optional<Refusal> validate_reverse_path(const Path& path, const CandidatePath& candidate) {
    auto refusal = validate_labels(path, false);
    refusal = refusal ? refusal : validate_sids(path, candidate.setup, false);
    refusal = refusal ? refusal : validate_backups(path, candidate.reverse_paths);
    return refusal ? refusal : validate_opposites(path, candidate.paths);
}

}  // namespace

bool has_id(const std::vector<Path>& paths, PathId id) {
    return std::ranges::find(paths, id, &Path::id) != paths.end();
}

std::string MulticastFlow::to_string() const {
    return fmt::format("({}, {})", source ? source->to_string() : "*", group.to_string());
}

const std::string& name_of(const Lsp& lsp) {
    return std::visit([](const auto& kind) -> const std::string& { return kind.name; }, lsp);
}

std::optional<Refusal> validate(const CandidatePath& candidate) {
    const std::vector<Path>& paths = candidate.paths;
    if (paths.size() > kMaxPaths) {
        return Refusal{Cause::too_many_paths,
                       fmt::format("{} paths; the limit is {}", paths.size(), kMaxPaths)};
    }
    if (const auto sid = candidate.binding_sid;
        sid && (*sid < kFirstUnreservedLabel || *sid > kMaxLabel)) {
        return Refusal{Cause::bad_label, fmt::format("binding SID {} is outside {} to {}", *sid,
                                                     kFirstUnreservedLabel, kMaxLabel)};
    }
    if (candidate.reverse_paths.size() > kMaxReversePaths) {
        return Refusal{Cause::too_many_paths,
                       fmt::format("{} reverse paths; the limit is {}",
                                   candidate.reverse_paths.size(), kMaxReversePaths)};
    }
    if (const auto& member = candidate.bidirectional;
        member &&
        (member->group.type == BidirectionalType::sr) == (candidate.setup == Setup::rsvp_te)) {
        return Refusal{Cause::group_setup_type,
                       "single- and double-sided groups are for RSVP-TE, and type 8 is for SR"};
    }
    auto refusal = validate_ids(candidate);
    for (const Path& path : paths) {
        refusal = refusal ? refusal : validate_forward_path(path, candidate);
    }
    for (const Path& path : candidate.reverse_paths) {
        refusal = refusal ? refusal : validate_reverse_path(path, candidate);
    }
    return refusal;
}

std::optional<Refusal> validate(const Tree& tree) {
    const auto& [source, group] = tree.flow;
    if (!group.is_routable_group()) {
        return Refusal{Cause::bad_flow,
                       fmt::format("{} is not a routable multicast group", group.to_string())};
    }
    if (source && (source->family() != group.family() || source->is_multicast() ||
                   source->is_unspecified())) {
        return Refusal{Cause::bad_flow, fmt::format("{} cannot be a source of {}",
                                                    source->to_string(), group.to_string())};
    }
    if (std::ranges::find(tree.bits, 0U) != tree.bits.end()) {
        return Refusal{Cause::bad_bit, "bits are counted from 1"};
    }
    return std::nullopt;
}

std::vector<std::size_t> backups_of(const Path& primary, const std::vector<Path>& paths) {
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < paths.size() && !primary.pure_backup; ++i) {
        if (primary.backups ? std::ranges::count(*primary.backups, paths[i].id) > 0
                            : paths[i].pure_backup) {
            positions.push_back(i);
        }
    }
    return positions;
}

}  // namespace braid::model
