#include "control/config/sections.hpp"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "control/config/socket_folders.hpp"

namespace braid::config {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::seconds kMaxPcepTimer = 255s;  // one byte in the OPEN object

std::chrono::seconds to_pcep_timer(const Value& value) {
    const std::chrono::microseconds time = to_microseconds(value);
    if (time > kMaxPcepTimer || time % 1s != 0s) {
        value.fail(fmt::format("{} is out of range: whole seconds from 0s to {}s",
                               quote(value.text()), kMaxPcepTimer.count()));
    }
    return std::chrono::duration_cast<std::chrono::seconds>(time);
}

model::Path read_path(const Value& value) {
    const Mapping entry(value, {"id", "weight", "labels", "backup", "backups", "sids", "color"});
    entry.refuse("sids", "forward SRv6; give `labels`");
    entry.refuse("color", "support composite candidate paths; give `labels`");
    model::Path path{.labels = to_label_stack(entry.required("labels"))};
    entry.read("id", path.id, to_number<model::PathId>);
    entry.read("weight", path.weight, to_number<std::uint32_t>);
    entry.read("backup", path.pure_backup, to_bool);
    if (const auto backups = entry.find("backups")) {
        path.backups.emplace();
        Unique<model::PathId> seen;
        for (const Value& id : backups->list(0, model::kMaxPaths)) {
            path.backups->push_back(to_number<model::PathId, 1>(id));
            seen.claim(path.backups->back(), id, fmt::format("backup {}", path.backups->back()));
        }
    }
    return path;
}

// The model says what is wrong but not where: find the path whose backups alone it refuses.
Value place_of_bad_backups(const model::CandidatePath& candidate,
                           const std::vector<Value>& entries) {
    model::CandidatePath trial = candidate;
    std::size_t position = trial.paths.size();
    while (model::validate(trial)) {
        trial.paths[--position].backups.reset();
    }
    return entries[position].at("backups");
}

void read_paths(const Value& list, model::CandidatePath& candidate) {
    const std::vector<Value> entries = list.list(0, model::kMaxPaths);
    Unique<model::PathId> ids;
    for (const Value& entry : entries) {
        const model::Path& path = candidate.paths.emplace_back(read_path(entry));
        if (path.id != 0) {
            ids.claim(path.id, entry.at("id"), fmt::format("path ID {}", path.id));
        }
    }
    if (const auto refusal = model::validate(candidate)) {
        const bool of_backups = refusal->cause == model::Refusal::Cause::unsupported_backup;
        (of_backups ? place_of_bad_backups(candidate, entries) : list).fail(refusal->reason);
    }
    model::PathId next = 0;
    for (model::Path& path : candidate.paths) {
        while (path.id == 0) {
            path.id = ids.contains(++next) ? 0 : next;
        }
    }
}

}  // namespace

std::vector<model::Label> to_label_stack(const Value& value) {
    std::vector<model::Label> labels;
    for (const Value& label : value.list(1, model::kMaxLabelsInPath)) {
        labels.push_back(to_number<model::Label, 0, model::kMaxLabel>(label));
        if (labels.back() == model::kImplicitNull) {
            label.fail("3 is implicit null, which cannot go on the wire");
        }
    }
    return labels;
}

std::uint16_t to_bitstring_length(const Value& value) {
    const auto length = to_number<std::uint16_t, 64, kMaxBitstringLength>(value);
    if (!std::has_single_bit(length)) {
        value.fail(fmt::format("{} is not one of: 64, 128, 256, 512, 1024, 2048, 4096", length));
    }
    return length;
}

std::uint32_t to_bit(const Value& value, std::uint16_t bitstring_length) {
    return to_number_within(value, 1, model::kMaxBierSets * bitstring_length);
}

std::filesystem::path read_api(const Mapping& root, const std::string& name) {
    if (const auto api = root.find("api")) {
        return to_path(*api);
    }
    if (name.find('/') != std::string::npos) {
        root.place_of("name").fail("a name with a slash cannot name the socket; set `api`");
    }
    return socket_folders().front() / (name + ".sock");
}

PcepTimers read_timers(const Mapping& pcep) {
    PcepTimers timers;
    pcep.read("keepalive", timers.keepalive, to_pcep_timer);
    timers.dead_timer = std::min(4 * timers.keepalive, kMaxPcepTimer);
    pcep.read("dead-timer", timers.dead_timer, to_pcep_timer);
    // RFC 5440 section 7.3.
    if (timers.keepalive == 0s && timers.dead_timer != 0s) {
        pcep.place_of("dead-timer").fail("must be 0s when the keepalive is 0s");
    }
    if (timers.dead_timer != 0s && timers.dead_timer <= timers.keepalive) {
        pcep.find("dead-timer")
            .value_or(pcep.place_of("keepalive"))
            .fail(fmt::format("the dead timer ({}s) must be longer than the keepalive ({}s)",
                              timers.dead_timer.count(), timers.keepalive.count()));
    }
    return timers;
}

model::CandidatePath read_candidate(const Mapping& policy, std::uint32_t position) {
    model::CandidatePath candidate{.name = fmt::format("policy-{}", position),
                                   .id = {.discriminator = position}};
    policy.read("name", candidate.name, to_name);
    policy.read("color", candidate.color, to_color);
    policy.read("preference", candidate.preference, to_number<std::uint32_t>);
    policy.read("binding-sid", candidate.binding_sid, to_unreserved_label);
    if (const auto paths = policy.find("paths")) {
        read_paths(*paths, candidate);
    }
    return candidate;
}

model::Tree read_tree(const Mapping& entry, std::uint32_t position, std::uint8_t sub_domain,
                      std::uint16_t bitstring_length) {
    model::Tree tree{.name = fmt::format("tree-{}", position),
                     .flow = {.group = to_address(entry.required("group"))},
                     .sub_domain = sub_domain};
    entry.read("name", tree.name, to_name);
    if (const auto source = entry.find("source"); source && source->text() != "*") {
        tree.flow.source = to_host_address(*source);
    }
    if (!entry.find("bits")) {
        entry.place_of("bits").fail("this release does not compute trees; give `bits`");
    }
    Unique<std::uint32_t> seen;
    for (const Value& bit : entry.list("bits")) {
        tree.bits.push_back(to_bit(bit, bitstring_length));
        seen.claim(tree.bits.back(), bit, fmt::format("bit {}", tree.bits.back()));
    }
    if (const auto refusal = model::validate(tree)) {
        entry.place_of(tree.flow.group.is_routable_group() ? "source" : "group")
            .fail(refusal->reason);
    }
    return tree;
}

void Headend::add(const model::CandidatePath& candidate, const Mapping& policy) {
    names_.claim(candidate.name, policy.place_of("name"), "name " + quote(candidate.name));
    if (const auto sid = candidate.binding_sid) {
        // The candidates of one policy may share its binding SID (RFC 9256 section 6.1).
        const std::string owner =
            candidate.color ? fmt::format("{} {}", *candidate.color, candidate.endpoint.to_string())
                            : "";
        labels_.claim(*sid, *sid, policy.place_of("binding-sid"), "a binding SID", owner);
    }
}

void Headend::add(const model::Tree& tree, const Mapping& entry) {
    names_.claim(tree.name, entry.place_of("name"), "name " + quote(tree.name));
    flows_.claim(tree.flow, entry.place_of("group"), "flow " + tree.flow.to_string());
}

}  // namespace braid::config
