#include "control/model/lsp.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::model {
namespace {

using Cause = Refusal::Cause;

std::optional<Refusal> validate_labels(const Path& path) {
    if (path.labels.size() > kMaxLabelsInPath) {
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

std::optional<Refusal> validate_backups(const Path& path, const std::vector<Path>& paths) {
    if (!path.backups) {
        return std::nullopt;
    }
    for (const PathId backup : *path.backups) {
        const char* fault = nullptr;
        if (path.pure_backup) {
            fault = "a pure backup cannot have backups";
        } else if (backup == 0 || std::ranges::find(paths, backup, &Path::id) == paths.end()) {
            fault = "no path has that ID";
        } else if (backup == path.id) {
            fault = "a path cannot protect itself";
        }
        if (fault != nullptr) {
            return Refusal{Cause::unsupported_backup,
                           fmt::format("path {} names backup {}: {}", path.id, backup, fault)};
        }
    }
    return std::nullopt;
}

}  // namespace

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
    for (const Path& path : paths) {
        if (path.id != 0 && std::ranges::count(paths, path.id, &Path::id) > 1) {
            return Refusal{Cause::conflicting_path_id,
                           fmt::format("two paths have the ID {}", path.id)};
        }
    }
    for (const Path& path : paths) {
        if (auto refusal = validate_labels(path)) {
            return refusal;
        }
        if (auto refusal = validate_backups(path, paths)) {
            return refusal;
        }
    }
    return std::nullopt;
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
