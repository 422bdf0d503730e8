#include "control/config/sections.hpp"

#include <array>
#include <bit>

#include <fmt/core.h>

#include "control/config/socket_folders.hpp"

namespace braid::config {

std::vector<model::Label> to_label_stack(const Value& value) {
    const std::vector<Value> entries = value.list(1, model::kMaxLabelsInPath);
    std::vector<model::Label> labels;
    labels.reserve(entries.size());
    for (const Value& label : entries) {
        labels.push_back(to_number<model::Label, 0, model::kMaxLabel>(label));
        if (labels.back() == model::kImplicitNull) {
            label.fail("3 is implicit null, which cannot go on the wire");
        }
    }
    return labels;
}

model::IpAddress to_sid(const Value& value) {
    const model::IpAddress sid = to_host_address(value);
    if (sid.is_ipv4() || sid.is_link_local()) {
        value.fail(sid.to_string() + " is no routable IPv6 address");
    }
    return sid;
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

Metric to_metric(const Value& value) {
    return std::array{Metric::igp, Metric::te, Metric::hops,
                      Metric::delay}[to_choice(value, {"igp", "te", "hops", "delay"})];
}

model::Setup to_setup(const Value& value) {
    return static_cast<model::Setup>(to_choice(value, {"sr-mpls", "rsvp-te", "srv6"}));
}

model::Prefix to_network(const Value& value) {
    const model::Prefix prefix = to_prefix(value);
    if (prefix.has_host_bits()) {
        value.fail(fmt::format("{} has host bits set; did you mean {}/{}?", prefix.to_string(),
                               prefix.address.masked(prefix.length).to_string(), prefix.length));
    }
    if (prefix.address.is_multicast() && prefix.length >= (prefix.address.is_ipv4() ? 4 : 8)) {
        value.fail(prefix.to_string() + " is multicast, which `multicast` trees carry");
    }
    return prefix;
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

}  // namespace braid::config
