#include "control/pce/change/default_names.hpp"

#include <map>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "control/api/routes.hpp"

namespace braid::pce {
namespace {

auto identity_of(const config::PolicyEntry& entry) {
    const model::CandidatePath& path = entry.candidate;
    return std::tuple(entry.headend, path.color, path.endpoint, path.preference);
}

auto identity_of(const config::TreeEntry& entry) {
    return std::pair(Trees::id_of(entry).first, entry.tree.flow);
}

std::string& name_in(config::PolicyEntry& entry) {
    return entry.candidate.name;
}

std::string& name_in(config::TreeEntry& entry) {
    return entry.tree.name;
}

template <typename Entry>
bool keep_names_in(std::vector<Entry>& entries, const auto& running, const Renumbering& renumbering,
                   const char* stem) {
    std::set<std::string> taken;
    for (Entry& entry : entries) {
        if (entry.has_name) {
            taken.insert(name_in(entry));
        }
    }
    std::multimap<decltype(identity_of(Entry{})), std::string> former;
    std::map<std::uint64_t, Entry> in_order;
    for (const auto& [id, each] : running) {
        // The API's entry of such a name stands in the place of the file's.
        if (!each.entry.has_name ||
            (!each.entry.definition.empty() && id.second.starts_with(stem + std::string("-")))) {
            in_order.emplace(each.order, each.entry);
        }
    }
    for (auto& [order, entry] : in_order) {
        if (renumbering.apply(entry) && !taken.contains(name_in(entry))) {
            former.emplace(identity_of(entry), name_in(entry));
        }
    }
    bool differs = false;
    std::vector<Entry*> newcomers;
    for (Entry& entry : entries) {
        if (entry.has_name) {
            continue;
        }
        if (const auto [first, last] = former.equal_range(identity_of(entry)); first != last) {
            differs |= std::exchange(name_in(entry), first->second) != first->second;
            taken.insert(former.extract(first).mapped());
        } else {
            newcomers.push_back(&entry);
        }
    }
    std::size_t spare = entries.size();
    for (Entry* entry : newcomers) {
        while (differs && !taken.insert(name_in(*entry)).second) {
            name_in(*entry) = fmt::format("{}-{}", stem, ++spare);
        }
    }
    return differs;
}

}  // namespace

bool keep_default_names(const Controller& controller, config::Entries& entries,
                        const Renumbering& renumbering) {
    const bool of_policies =
        keep_names_in(entries.policies, controller.policies().all(), renumbering, "policy");
    return keep_names_in(entries.multicast, controller.trees().all(), renumbering, "tree") ||
           of_policies;
}

void refuse_shifted_link_names(const Controller& controller, const config::PceConfig& next,
                               const Renumbering& renumbering) {
    const std::vector<config::Link>& of_file = controller.config().written.links;
    const std::vector<config::Link>& running = controller.planner().network().topology().links;
    const auto is_set_by_api = [&](LinkIndex link) {
        return !has_same_attributes(controller.config().topology.links[link], running[link]);
    };
    const auto is_alike = [](const config::Link& a, const config::Link& b) {
        return has_same_segments(a, b) && has_same_attributes(a, b);
    };
    const auto stays = [&](LinkIndex link) {
        const auto now = renumbering.link(link);
        return now && is_alike(of_file[link], next.written.links[*now]);
    };
    for (LinkIndex link = 0; link < of_file.size(); ++link) {
        const auto now = renumbering.link(link);
        if (!now || stays(link)) {
            continue;
        }
        for (LinkIndex other = 0; other < of_file.size(); ++other) {
            if (of_file[other].a == of_file[link].a && of_file[other].b == of_file[link].b &&
                (is_set_by_api(link) || is_set_by_api(other)) &&
                is_alike(of_file[other], next.written.links[*now]) && !stays(other)) {
                throw api::Error(
                    api::Status::conflict,
                    fmt::format("link {0:?} would become {1:?}, and the API has set values on one "
                                "of them; give it `name: {0}`",
                                of_file[other].name, of_file[link].name));
            }
        }
    }
}

}  // namespace braid::pce
