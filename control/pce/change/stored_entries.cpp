#include "control/pce/change/stored_entries.hpp"

#include <algorithm>
#include <map>

#include <spdlog/spdlog.h>

#include "control/config/error.hpp"
#include "control/pce/intents/policies.hpp"
#include "control/pce/intents/trees.hpp"

namespace braid::pce {
namespace {

template <typename Entry, typename Name>
void overlay(std::vector<Entry>& entries, std::vector<Entry> stored, const Name& name_of) {
    std::map<decltype(name_of(entries[0])), std::size_t> positions;
    for (std::size_t i = 0; !stored.empty() && i < entries.size(); ++i) {
        positions[name_of(entries[i])] = i;
    }
    for (Entry& entry : stored) {
        if (const auto position = positions.find(name_of(entry)); position != positions.end()) {
            spdlog::info("{:?} is as the API set it, and not as the file has it",
                         position->first.second);
            entries[position->second] = std::move(entry);
        } else {
            entries.push_back(std::move(entry));
        }
    }
}

}  // namespace

std::vector<UnsuitedEntry> overlay_stored_entries(config::PceConfig& config, Store& store) {
    config::Entries all;
    std::vector<UnsuitedEntry> unsuited;
    for (const Store::Entry& stored : store.entries()) {
        const char* list = stored.kind == Store::Kind::policy ? "policies" : "multicast";
        try {
            config::Entries one =
                config::read_entries(fmt::format(R"({{"{}": [{}]}})", list, stored.definition),
                                     "the state file", config.topology);
            std::ranges::move(one.policies, std::back_inserter(all.policies));
            std::ranges::move(one.multicast, std::back_inserter(all.multicast));
        } catch (const config::Error& error) {
            unsuited.push_back({stored, error.what()});
        }
    }
    overlay(config.entries.policies, std::move(all.policies), Policies::name_of);
    overlay(config.entries.multicast, std::move(all.multicast), Trees::id_of);
    return unsuited;
}

}  // namespace braid::pce
