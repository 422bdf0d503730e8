#include "control/config/bier_section.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/sections.hpp"

namespace braid::config {
namespace {

// By default each sub-domain has a block of its own, with room for every set and a multi-set ID.
constexpr std::uint32_t kFirstDefaultBiftId = 100000;
constexpr std::uint32_t kDefaultBiftIdBlock = 1000;

std::uint32_t set_of(const Adjacency& adjacency, const SubDomain& domain) {
    return model::set_of_bit(adjacency.bit, domain.bitstring_length);
}

std::size_t count_of(const Adjacency& adjacency) {
    const auto* decap = std::get_if<Adjacency::Decap>(&adjacency.kind);
    return decap != nullptr ? decap->interfaces.size() : 1;
}

// Under MPLS a BIFT-id is a label (RFC 8296 section 2.1.1.1).
std::uint32_t to_bift_id(const Value& value, const SubDomain& domain, std::uint32_t last_set = 0) {
    const bool mpls = domain.encapsulation == Encapsulation::mpls;
    const auto id =
        to_number_within(value, mpls ? model::kFirstUnreservedLabel : 0, model::kMaxLabel);
    if (id + last_set > model::kMaxLabel) {
        value.fail(fmt::format("set {} would use {}, which does not fit in 20 bits", last_set,
                               id + last_set));
    }
    return id;
}

Adjacency::Routed to_routed(const Value& value, const SubDomain& domain) {
    if (domain.encapsulation != Encapsulation::mpls) {
        value.fail("a routed adjacency needs `encapsulation: mpls`");
    }
    if (value.is_list() || value.text().find_first_of(".:") == std::string_view::npos) {
        return {to_label_stack(value)};
    }
    return {to_host_address(value)};
}

class BierReader {
public:
    BierReader(const Names& ports, const Names& neighbors, LabelSpace& labels)
        : ports_(ports), neighbors_(neighbors), labels_(labels) {}

    SubDomain read_sub_domain(const Value& value) {
        const Mapping entry(value, {"sub-domain", "bitstring-length", "bfr-id", "encapsulation",
                                    "bift-id", "multi-set-bift-id", "adjacencies"});
        SubDomain domain;
        entry.read("sub-domain", domain.id, to_number<std::uint8_t>);
        ids_.claim(domain.id, entry.place_of("sub-domain"),
                   fmt::format("sub-domain {}", domain.id));
        entry.read("bitstring-length", domain.bitstring_length, to_bitstring_length);
        entry.read("bfr-id", domain.bfr_id, to_number<std::uint16_t>);
        if (const auto encapsulation = entry.find("encapsulation")) {
            domain.encapsulation = Encapsulation(to_choice(*encapsulation, {"mpls", "ethernet"}));
        }
        if (const auto id = entry.find("multi-set-bift-id")) {
            domain.multi_set_bift_id = to_bift_id(*id, domain);
        }

        std::size_t count = 0;
        std::uint32_t last_set = 0;
        for (const Value& item : entry.list("adjacencies")) {
            const Adjacency& added = domain.adjacencies.emplace_back(read_adjacency(item, domain));
            last_set = std::max(last_set, set_of(added, domain));
            count += count_of(added);
            if (count > kMaxAdjacencies) {
                item.fail(fmt::format("the limit is {} in a sub-domain", kMaxAdjacencies));
            }
        }

        const auto id = entry.find("bift-id");
        domain.bift_id = id ? to_bift_id(*id, domain, last_set)
                            : kFirstDefaultBiftId + kDefaultBiftIdBlock * domain.id;
        LabelSpace& space = domain.encapsulation == Encapsulation::mpls ? labels_ : ethernet_ids_;
        space.claim(domain.bift_id, domain.bift_id + last_set, entry.place_of("bift-id"),
                    "the BIFT-id of a set");
        if (const auto multi_set = domain.multi_set_bift_id) {
            space.claim(*multi_set, *multi_set, entry.place_of("multi-set-bift-id"),
                        "a multi-set BIFT-id");
        }
        return domain;
    }

private:
    Adjacency read_adjacency(const Value& value, const SubDomain& domain) const {
        const Mapping entry(value, {"bit", "via", "dnc", "ecmp", "routed", "decap", "bift-id",
                                    "multi-set-bift-id", "backup"});
        Adjacency adjacency{.bit = to_bit(entry.required("bit"), domain.bitstring_length),
                            .kind = read_kind(value, entry, domain)};
        read_far_end(entry, domain, adjacency);
        if (const auto backup = entry.find("backup")) {
            if (entry.find("decap")) {
                backup->fail("means nothing with `decap`");
            }
            adjacency.backup = read_backup(*backup, domain);
        }
        return adjacency;
    }

    Adjacency::Backup read_backup(const Value& value, const SubDomain& domain) const {
        const Mapping entry(value, {"via", "labels"});
        Adjacency::Backup backup;
        entry.read("via", backup.via, [&](const Value& via) {
            return neighbors_.resolve_all<NeighborIndex>(via, kMaxNextHops);
        });
        if (!entry.list("labels").empty()) {
            backup.labels = to_label_stack(entry.required("labels"));
        }
        if (backup.via.empty() && backup.labels.empty()) {
            value.fail("needs `via`, `labels` or both");
        }
        if (!backup.labels.empty() && domain.encapsulation != Encapsulation::mpls) {
            entry.place_of("labels").fail("a backup with labels needs `encapsulation: mpls`");
        }
        return backup;
    }

    decltype(Adjacency::kind) read_kind(const Value& value, const Mapping& entry,
                                        const SubDomain& domain) const {
        const auto via = entry.find("via");
        const auto ecmp = entry.find("ecmp");
        const auto routed = entry.find("routed");
        const auto decap = entry.find("decap");
        if (via.has_value() + ecmp.has_value() + routed.has_value() + decap.has_value() != 1) {
            value.fail("needs exactly one of `via`, `ecmp`, `routed` and `decap`");
        }
        bool do_not_clear = false;
        entry.read("dnc", do_not_clear, to_bool);
        if (do_not_clear && !via) {
            entry.place_of("dnc").fail("goes only with `via`");  // RFC 9262 section 4.2.1
        }
        if (ecmp) {
            return Adjacency::Ecmp{neighbors_.resolve_all<NeighborIndex>(*ecmp, kMaxNextHops)};
        }
        if (routed) {
            return to_routed(*routed, domain);
        }
        if (decap) {
            return Adjacency::Decap{ports_.resolve_all<InterfaceIndex>(*decap, kMaxInterfaces)};
        }
        const std::vector<Value> names = via->list();
        if (names.size() != 1) {
            via->fail("takes one neighbor; for a choice among several use `ecmp`");
        }
        return Adjacency::Connected{static_cast<NeighborIndex>(neighbors_.resolve(names.front())),
                                    do_not_clear};
    }

    static void read_far_end(const Mapping& entry, const SubDomain& domain, Adjacency& adjacency) {
        const auto id = entry.find("bift-id");
        const auto multi_set = entry.find("multi-set-bift-id");
        if ((id || multi_set) && std::holds_alternative<Adjacency::Decap>(adjacency.kind)) {
            (id ? id : multi_set)->fail("means nothing with `decap`, which removes the header");
        }
        if (id) {
            adjacency.bift_id = to_bift_id(*id, domain, set_of(adjacency, domain));
        }
        if (multi_set) {
            if (!domain.multi_set_bift_id) {
                multi_set->fail("the sub-domain needs a `multi-set-bift-id` of its own");
            }
            adjacency.multi_set_bift_id = to_bift_id(*multi_set, domain);
        }
    }

    const Names& ports_;
    const Names& neighbors_;
    LabelSpace& labels_;
    LabelSpace ethernet_ids_;
    Unique<std::uint8_t> ids_;
};

}  // namespace

std::vector<SubDomain> read_sub_domains(const std::vector<Value>& entries, const Names& ports,
                                        const Names& neighbors, LabelSpace& labels) {
    BierReader reader(ports, neighbors, labels);
    std::vector<SubDomain> domains;
    domains.reserve(entries.size());
    for (const Value& entry : entries) {
        domains.push_back(reader.read_sub_domain(entry));
    }
    return domains;
}

}  // namespace braid::config
