#include "control/config/running_entries.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include <fmt/core.h>

#include "control/config/bift_ids.hpp"

namespace braid::config {
namespace {

template <typename Entry, typename Key>
void merge_by(Key Entry::*key, std::vector<Entry>& running, const std::vector<Entry>& given) {
    std::unordered_map<Key, const Entry*> unmatched;
    for (const Entry& entry : given) {
        unmatched.emplace(entry.*key, &entry);
    }
    for (Entry& entry : running) {
        if (const auto match = unmatched.extract(entry.*key)) {
            entry = *match.mapped();
        }
    }
    std::ranges::copy_if(given, std::back_inserter(running),
                         [&](const Entry& entry) { return unmatched.contains(entry.*key); });
}

}  // namespace

void merge_neighbors(Neighbors& running, const Neighbors& given, const Value& section) {
    std::map<std::string, NeighborIndex> numbers;
    for (const auto& [number, neighbor] : running) {
        numbers.emplace(neighbor.name, number);
    }
    NeighborIndex free = 0;
    for (const auto& [position, neighbor] : given) {
        const auto known = numbers.find(neighbor.name);
        if (known == numbers.end() && running.size() == kMaxNeighbors) {
            section.fail(fmt::format("the limit is {} neighbors", kMaxNeighbors));
        }
        while (running.contains(free)) {
            ++free;
        }
        running[known != numbers.end() ? known->second : free] = neighbor;
    }
    std::set<std::pair<InterfaceIndex, model::IpAddress>> bfd_peers;
    for (const auto& [number, neighbor] : running) {
        if (neighbor.bfd && !bfd_peers.emplace(neighbor.interface, *neighbor.address).second) {
            section.fail("another neighbor already runs BFD with " + neighbor.address->to_string());
        }
    }
}

void merge_labels(std::vector<LabelEntry>& running, const std::vector<LabelEntry>& given) {
    merge_by(&LabelEntry::in, running, given);
}

void merge_sub_domains(std::vector<SubDomain>& running, const std::vector<SubDomain>& given) {
    merge_by(&SubDomain::id, running, given);
}

void check_against_staying(const LabelSpace& claims, const RouterConfig& merged,
                           const std::vector<LabelEntry>& labels,
                           const std::vector<SubDomain>& domains, const Value& root) {
    std::set<model::Label> given;
    for (const LabelEntry& label : labels) {
        given.insert(label.in);
    }
    for (const LabelEntry& label : merged.labels) {
        if (!given.contains(label.in)) {
            claims.check_free(label.in, root.file(), "an incoming label");
        }
    }
    std::set<std::uint32_t> ethernet_ids;
    for (const SubDomain& domain : merged.bier) {
        const bool stays = std::ranges::count(domains, domain.id, &SubDomain::id) == 0;
        for (const std::uint32_t id : bift_ids_of(domain)) {
            if (domain.encapsulation == Encapsulation::mpls && stays) {
                claims.check_free(id, root.file(), "a BIFT-id");
            } else if (domain.encapsulation != Encapsulation::mpls &&
                       !ethernet_ids.insert(id).second) {
                root.at("bier").fail(fmt::format("two sub-domains would use BIFT-id {}", id));
            }
        }
    }
}

}  // namespace braid::config
