#include "control/pcep/convert/paths.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include <fmt/core.h>

namespace braid::pcep {
namespace {

using model::OperationalState;
using model::Path;

constexpr unsigned kLabelShift = 12;  // in a label stack entry

enum class SidKind : std::uint8_t { label, index, nai };

SidKind kind_of(const Subobject& subobject) {
    const auto& segment = std::get<SrSubobject>(subobject);
    if (!segment.sid) {
        return SidKind::nai;
    }
    return segment.is_label ? SidKind::label : SidKind::index;
}

// RFC 8664 sections 5.2.1 and 5.3.
void check_segments(const Route& route, Fault if_mixed) {
    const auto is_segment = [](const Subobject& subobject) {
        return std::holds_alternative<SrSubobject>(subobject);
    };
    if (!std::ranges::all_of(route, is_segment)) {
        throw Error(std::ranges::any_of(route, is_segment) ? if_mixed : Fault::malformed_object,
                    "an SR path with subobjects that are not segments");
    }
    for (const Subobject& subobject : route) {
        if (kind_of(subobject) != kind_of(route.front())) {
            throw Error(Fault::inconsistent_sids, "a path mixes labels, indexes and bare NAIs");
        }
    }
}

bool is_reverse(const SignaledPath& path) {
    return path.attributes && path.attributes->reverse;
}

// Braid advertises neither O nor C.
void check_supported(const std::vector<SignaledPath>& paths) {
    if (const auto reverse = std::ranges::find_if(paths, is_reverse); reverse != paths.end()) {
        const model::PathId id = reverse->attributes->id;
        for (const SignaledPath& path : paths) {
            const auto& backup = path.attributes->backup;
            if (backup && std::ranges::count(backup->backups, id) > 0) {
                throw Error(Fault::unsupported_backup,
                            fmt::format("reverse path {} is named as a backup", id));
            }
        }
    }
    for (const SignaledPath& path : paths) {
        const auto& attributes = path.attributes;
        if (attributes &&
            (attributes->reverse || !attributes->opposites.empty() || attributes->color)) {
            throw Error(
                Fault::unsupported_multipath,
                fmt::format("path {} is composite or has an opposite direction", attributes->id));
        }
    }
}

// Keeps their order.
void remove_repeats(std::vector<model::PathId>& ids) {
    auto end = ids.begin();
    for (const model::PathId id : ids) {
        // Past the limit one of them is unknown, which is all that matters.
        if (end - ids.begin() <= std::ptrdiff_t{model::kMaxPaths} &&
            std::find(ids.begin(), end, id) == end) {
            *end++ = id;
        }
    }
    ids.erase(end, ids.end());
}

Path read_path(const SignaledPath& signaled) {
    check_segments(signaled.route, Fault::mixed_ero);
    Path path;
    path.labels.reserve(signaled.route.size());
    for (const Subobject& subobject : signaled.route) {
        if (kind_of(subobject) == SidKind::label) {
            path.labels.push_back(*std::get<SrSubobject>(subobject).sid >> kLabelShift);
        }
    }
    if (const auto& attributes = signaled.attributes) {
        path.id = attributes->id;
        path.weight = attributes->weight.value_or(1);
        if (const auto& backup = attributes->backup) {
            path.pure_backup = backup->pure_backup;
            if (!backup->pure_backup || !backup->backups.empty()) {
                remove_repeats(path.backups.emplace(backup->backups));
            }
        }
    }
    return path;
}

// The positions of the paths to keep, in order.
std::vector<std::size_t> choose(const std::vector<Path>& paths,
                                const std::vector<OperationalState>& states,
                                const MultipathCapability& receiver, std::size_t limit) {
    std::vector<std::size_t> chosen(paths.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    // A receiver that can't tell would balance load over these.
    std::erase_if(chosen, [&](std::size_t i) {
        return (paths[i].pure_backup && !receiver.backup) ||
               (paths[i].weight == 0 && !receiver.weight);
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

SignaledPath write_path(const Path& path, OperationalState state, const Multipath& receiver) {
    SignaledPath signaled;
    signaled.route.reserve(path.labels.size());
    for (const model::Label label : path.labels) {
        signaled.route.emplace_back(SrSubobject{.is_label = true, .sid = label << kLabelShift});
    }
    if (receiver) {
        PathAttribObject& attributes = signaled.attributes.emplace();
        attributes.id = path.id;
        attributes.operational = static_cast<Operational>(state);
        if (receiver->weight) {
            attributes.weight = path.weight;
        }
        if (path.pure_backup || path.backups) {
            attributes.backup = {path.pure_backup,
                                 path.backups.value_or(std::vector<model::PathId>{})};
        }
    }
    return signaled;
}

}  // namespace

void check_path_list(const LspEntry& entry, const Multipath& sender) {
    const auto has_attributes = [](const SignaledPath& path) {
        return path.attributes.has_value();
    };
    if (!sender && (std::ranges::any_of(entry.intended, has_attributes) ||
                    std::ranges::any_of(entry.actual, has_attributes))) {
        throw Error(Fault::unexpected_path_attrib, "PATH-ATTRIB without the multipath capability");
    }
    if (entry.intended.empty()) {
        throw Error(Fault::missing_ero, "no ERO");
    }
    if (entry.intended.size() > 1 && !std::ranges::all_of(entry.intended, has_attributes)) {
        throw Error(Fault::malformed_object, "one of several EROs has no PATH-ATTRIB");
    }
}

std::vector<Path> read_paths(const LspEntry& entry, const Multipath& sender) {
    check_path_list(entry, sender);
    check_supported(entry.intended);
    for (const SignaledPath& recorded : entry.actual) {
        check_segments(recorded.route, Fault::mixed_rro);
    }
    std::vector<Path> paths;
    paths.reserve(entry.intended.size());
    for (const SignaledPath& signaled : entry.intended) {
        if (signaled.attributes || !signaled.route.empty()) {
            paths.push_back(read_path(signaled));
        }
    }
    return paths;
}

void require_labels(const LspEntry& entry) {
    for (const SignaledPath& path : entry.intended) {
        const SidKind kind = path.route.empty() ? SidKind::label : kind_of(path.route.front());
        if (kind == SidKind::index) {
            throw Error(Fault::no_srgb, "a path of SID indexes, and no SRGB to look them up in");
        }
        if (kind == SidKind::nai) {
            throw Error(Fault::unsupported_parameter, "a path of NAIs without SIDs");
        }
    }
}

void fit_paths(std::vector<Path>& paths, std::vector<OperationalState>& states,
               const Multipath& receiver, std::size_t limit) {
    const MultipathCapability reads = receiver.value_or(MultipathCapability{});
    const auto chosen = choose(paths, states, reads, receiver ? limit : 1);
    keep_only(paths, chosen);
    keep_only(states, chosen);

    for (Path& path : paths) {
        path.id = receiver ? path.id : 0;
        path.weight = reads.weight ? path.weight : 1;
        if (!reads.backup || path.pure_backup) {
            path.backups.reset();
        } else if (path.backups) {
            std::erase_if(*path.backups, [&](model::PathId id) {
                return std::ranges::find(paths, id, &Path::id) == paths.end();
            });
            remove_repeats(*path.backups);
        }
    }
}

void write_paths(LspEntry& entry, std::span<const Path> paths,
                 std::span<const OperationalState> states, const Multipath& receiver) {
    if (paths.empty()) {
        entry.intended.emplace_back();
        return;
    }
    // A lone path with nothing to add goes as a bare ERO, which also suits peers that echo the
    // multipath capability without having it.
    const bool bare = paths.size() == 1 && paths[0] == Path{.labels = paths[0].labels};
    entry.intended.reserve(paths.size());
    entry.actual.reserve(states.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
        const OperationalState state = states.empty() ? OperationalState::down : states[i];
        entry.intended.push_back(write_path(paths[i], state, bare ? std::nullopt : receiver));
        if (state != OperationalState::down) {
            entry.actual.push_back(entry.intended.back());
        }
    }
}

}  // namespace braid::pcep
