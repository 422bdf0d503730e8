#include "control/config/topology_json.hpp"

#include <nlohmann/json.hpp>

namespace braid::config {
namespace {

using Json = nlohmann::ordered_json;

template <typename T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

Json text_or_null(const std::optional<model::IpAddress>& address) {
    return address ? Json(address->to_string()) : Json();
}

Json texts_of(const auto& items) {
    Json texts = Json::array();
    for (const auto& item : items) {
        texts.push_back(item.to_string());
    }
    return texts;
}

Json lowest_of(const Bits& bits) {
    return bits.empty() ? Json() : Json(bits.front());
}

Json bit_numbers_of(std::uint32_t mask) {
    Json numbers = Json::array();
    for (unsigned bit = 0; bit < 32; ++bit) {
        if ((mask >> bit & 1) != 0) {
            numbers.push_back(bit);
        }
    }
    return numbers;
}

}  // namespace

Json node_json(const Node& node) {
    const auto& position = node.position;
    return {{"name", node.name},
            {"file-id", node.file_id.empty() ? Json() : Json(node.file_id)},
            {"router-id", node.router_id.to_string()},
            {"addresses", texts_of(node.addresses)},
            {"prefixes", texts_of(node.prefixes)},
            {"border", node.border},
            {"position", position ? Json{position->longitude, position->latitude} : Json()},
            {"pcc", text_or_null(node.pcc)},
            {"lab-pcc", text_or_null(node.lab_pcc)},
            {"sid", node.sid},
            {"decap-bit", lowest_of(node.decap_bits)},
            {"decap-bits", node.decap_bits},
            {"msd", or_null(node.msd)},
            {"max-paths", or_null(node.max_paths)},
            {"rsvp", node.rsvp},
            {"locator", node.locator.to_string()},
            {"end-sid", node.end_sid.to_string()},
            {"decap-sid", node.decap_sid.to_string()},
            {"srv6-msd", or_null(node.srv6_msd)}};
}

Json link_json(const Topology& topology, const Link& link) {
    const bool has_bits = !link.bits[0].empty() || !link.bits[1].empty();
    return {{"name", link.name},
            {"a", topology.nodes[link.a].name},
            {"b", topology.nodes[link.b].name},
            {"up", link.up},
            {"metric", link.metric},
            {"te-metric", or_null(link.te_metric)},
            {"capacity", or_null(link.capacity)},
            {"delay-us", link.delay ? Json(link.delay->count()) : Json()},
            {"affinities", bit_numbers_of(link.affinities)},
            {"srlgs", link.srlgs},
            {"addresses", link.addresses ? texts_of(*link.addresses) : Json()},
            {"sids", link.sids},
            {"bits", has_bits ? Json{lowest_of(link.bits[0]), lowest_of(link.bits[1])} : Json()},
            {"all-bits", link.bits},
            {"end-x-sids", texts_of(link.end_x_sids)}};
}

Json bier_json(const BierDomain& bier) {
    return {{"sub-domain", bier.sub_domain},
            {"bitstring-length", bier.bitstring_length},
            {"multi-set", bier.multi_set}};
}

Json topology_json(const Topology& topology) {
    Json nodes = Json::array();
    for (const Node& node : topology.nodes) {
        nodes.push_back(node_json(node));
    }
    Json links = Json::array();
    for (const Link& link : topology.links) {
        links.push_back(link_json(topology, link));
    }
    return {{"nodes", std::move(nodes)},
            {"links", std::move(links)},
            {"bier", bier_json(topology.bier)},
            {"assumptions", topology.assumptions}};
}

}  // namespace braid::config
