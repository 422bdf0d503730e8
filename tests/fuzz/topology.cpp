// Any bytes as a PCE's topology file: GraphML, GML or node-link JSON.

#include <cmath>
#include <set>

#include "control/config/error.hpp"
#include "control/config/pce_config.hpp"
#include "control/config/text_file.hpp"
#include "tests/fuzz/inputs.hpp"

namespace braid::fuzz {
namespace {

void check_names(const auto& nodes_or_links) {
    std::set<std::string_view> names;
    for (const auto& each : nodes_or_links) {
        require(!each.name.empty() && config::is_utf8(each.name), "a name is not text");
        require(names.insert(each.name).second, "a name is used twice");
    }
}

// What the PCE's algorithms and its JSON take for granted.
void check(const config::Topology& topology) {
    check_names(topology.nodes);
    check_names(topology.links);
    for (const config::Node& node : topology.nodes) {
        require(!node.position || (std::isfinite(node.position->longitude) &&
                                   std::isfinite(node.position->latitude)),
                "a position is no number");
    }
    for (const config::Link& link : topology.links) {
        require(link.a != link.b && std::max(link.a, link.b) < topology.nodes.size(),
                "a link does not join two nodes");
        require(link.metric != 0, "a link costs nothing");
        require(!link.delay || link.delay->count() >= 0, "a delay is negative");
    }
}

void run(std::string_view input) {
    static const std::string plain = scratch().write("plain.yaml", "topology: {file: net}");
    static const std::string with_demands =
        scratch().write("demands.yaml", "topology: {file: net, demands: true, capacity-unit: 1M}");
    scratch().write("net", input);
    const bool has_demands = input.find("demands") != std::string_view::npos;
    try {
        check(config::read_pce_config(has_demands ? with_demands : plain).topology);
    } catch (const config::Error& error) {
        check_refusal(error.what(), scratch().path(""));
    }
}

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    braid::fuzz::run(braid::fuzz::as_chars(data, size));
    return 0;
}
