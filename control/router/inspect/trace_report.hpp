#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/router/show/views.hpp"
#include "dataplane/runtime/journey.hpp"

// The parts of a trace's answer. The stages have decided already; these only put names to it.
namespace braid::router::inspect {

using api::Json;
using Visit = runtime::Journey::Visit;

struct Report {
    const Views& views;
    const tables::Tables& tables;
    Json answer;

    template <typename... Arguments>
    void step(const char* what, fmt::format_string<Arguments...> text, Arguments&&... arguments) {
        answer["steps"].push_back(
            {{"step", what}, {"text", fmt::format(text, std::forward<Arguments>(arguments)...)}});
    }
};

// A BIER packet, as it reaches replication.
struct BierReading {
    const config::SubDomain* domain = nullptr;
    std::vector<std::uint32_t> bits;
};

// trace_route.cpp
// Nothing if the bytes do not start with an IP header.
std::optional<model::IpAddress> destination_in(std::span<const std::uint8_t> packet);
void explain_labels(Report& report, const Visit& visit);
void explain_route(Report& report, const model::IpAddress& destination);
void explain_sid(Report& report, const Visit& visit);

// trace_choice.cpp
// Returns the next hop, or kNoNeighbor.
tables::NeighborId explain_choice(Report& report, const Visit& visit);
// The policy that a target's paths are of; null for plain next hops.
const Policy* policy_behind(const Report& report, tables::TargetId target);
// A name of the file's, or else null.
Json neighbor_name(const Report& report, tables::NeighborId id);
// "b is up", or else why it is not.
std::string neighbor_state(const Report& report, tables::NeighborId id);

// trace_multicast.cpp
BierReading explain_tree(Report& report, const Visit& visit);
BierReading explain_header(Report& report, const Visit& visit);
void explain_adjacencies(Report& report, const BierReading& packet);
// Those left in a copy of the packet, which starts at its BIER header.
std::vector<std::uint32_t> bits_of_copy(const BierReading& packet,
                                        std::span<const std::uint8_t> copy);

}  // namespace braid::router::inspect
