#include "control/config/topology_json.hpp"

#include <nlohmann/json.hpp>

namespace braid::config {
namespace {

using Json = nlohmann::ordered_json;

template <typename T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

}  // namespace

Json topology_json(const Topology& topology) {
    Json nodes = Json::array();
    for (const Node& node : topology.nodes) {
        nodes.push_back({{"name", node.name},
                         {"router-id", node.router_id.to_string()},
                         {"pcc", node.pcc ? Json(node.pcc->to_string()) : Json()},
                         {"sid", or_null(node.sid)},
                         {"decap-bit", or_null(node.decap_bit)},
                         {"msd", or_null(node.msd)}});
    }
    Json links = Json::array();
    for (const Link& link : topology.links) {
        links.push_back({{"a", topology.nodes[link.a].name},
                         {"b", topology.nodes[link.b].name},
                         {"metric", link.metric},
                         {"capacity", or_null(link.capacity)},
                         {"delay-us", link.delay ? Json(link.delay->count()) : Json()},
                         {"srlgs", link.srlgs},
                         {"sids", or_null(link.sids)},
                         {"bits", or_null(link.bits)}});
    }
    return {{"nodes", std::move(nodes)},
            {"links", std::move(links)},
            {"bier",
             {{"sub-domain", topology.bier.sub_domain},
              {"bitstring-length", topology.bier.bitstring_length},
              {"multi-set", topology.bier.multi_set}}}};
}

}  // namespace braid::config
