#include "control/config/directory.hpp"

#include <fmt/core.h>

#include "control/config/registry.hpp"
#include "control/config/scalars.hpp"
#include "control/config/text_file.hpp"

namespace braid::config {

// The first claim to a name or an address wins.
Directory::Directory(const Topology& topology) {
    for (NodeIndex i = 0; i < topology.nodes.size(); ++i) {
        nodes_.emplace(topology.nodes[i].name, i);
        addresses_.emplace(topology.nodes[i].router_id, i);
    }
    for (NodeIndex i = 0; i < topology.nodes.size(); ++i) {
        const Node& node = topology.nodes[i];
        if (!node.file_id.empty()) {
            nodes_.emplace(node.file_id, i);
        }
        for (const model::IpAddress& address : node.addresses) {
            addresses_.emplace(address, i);
        }
        addresses_.emplace(node.session_address(), i);
    }
    for (LinkIndex i = 0; i < topology.links.size(); ++i) {
        const Link& link = topology.links[i];
        links_.emplace(link.name, i);
        if (link.addresses) {
            addresses_.emplace(link.addresses->front(), link.a);
            addresses_.emplace(link.addresses->back(), link.b);
        }
    }
    addresses_.erase(model::IpAddress());  // a router ID that is yet to be assigned
}

std::optional<NodeIndex> Directory::find_named(std::string_view name) const {
    const auto found = nodes_.find(name);
    return found == nodes_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<NodeIndex> Directory::find_owner(const model::IpAddress& address) const {
    const auto found = addresses_.find(address);
    return found == addresses_.end() ? std::nullopt : std::optional(found->second);
}

NodeIndex Directory::node(const Value& reference) const {
    if (const auto named = find_named(reference.text())) {
        return *named;
    }
    const auto address = model::IpAddress::parse(reference.text());
    if (!address) {
        reference.fail("unknown node " + quote(reference.text()) + suggest_node(reference.text()));
    }
    const auto owner = find_owner(*address);
    if (!owner) {
        reference.fail("unknown node: none has the address " + address->to_string());
    }
    return *owner;
}

std::vector<NodeIndex> Directory::nodes(const std::vector<Value>& references) const {
    Unique<NodeIndex> seen;
    std::vector<NodeIndex> found;
    for (const Value& reference : references) {
        found.push_back(node(reference));
        seen.claim(found.back(), reference, quote(reference.text()));
    }
    return found;
}

LinkIndex Directory::link(const Value& reference) const {
    const auto found = links_.find(reference.text());
    if (found == links_.end()) {
        reference.fail("unknown link " + quote(reference.text()) +
                       suggest(reference.text(), links_));
    }
    return found->second;
}

std::string Directory::suggest(std::string_view name, const Index& known) {
    std::vector<std::string_view> names;
    names.reserve(known.size());
    for (const auto& entry : known) {
        names.emplace_back(entry.first);
    }
    return suggestion(name, names);
}

std::string fit_name(std::string text) {
    constexpr std::size_t kRoomForNumber = 8;
    text.resize(std::min(text.size(), kMaxNameBytes - kRoomForNumber));
    while (!is_utf8(text) || text.ends_with(' ')) {
        text.pop_back();
    }
    return text;
}

std::string FreshNames::make(const std::string& wanted) {
    std::string name = wanted;
    while (!reserve(name)) {
        name = fmt::format("{}-{}", wanted, ++repeats_[wanted] + 1);
    }
    return name;
}

}  // namespace braid::config
