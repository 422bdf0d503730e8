#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "control/config/registry.hpp"
#include "control/config/router_config.hpp"
#include "control/config/scalars.hpp"
#include "control/config/value.hpp"
#include "control/model/groups.hpp"
#include "control/model/lsp.hpp"

// What the router's file and the PCE's have in common.
namespace braid::config {

inline constexpr std::uint32_t kMaxBitstringLength = 4096;

inline constexpr auto to_unreserved_label =
    to_number<model::Label, model::kFirstUnreservedLabel, model::kMaxLabel>;
inline constexpr auto to_color = to_number<std::uint32_t, 1>;
inline constexpr auto to_tcp_port = to_number<std::uint16_t, 1>;

std::vector<model::Label> to_label_stack(const Value& value);
model::IpAddress to_sid(const Value& value);
std::uint16_t to_bitstring_length(const Value& value);
std::uint32_t to_bit(const Value& value, std::uint16_t bitstring_length);
Metric to_metric(const Value& value);
model::Setup to_setup(const Value& value);
// Unicast, with no host bits.
model::Prefix to_network(const Value& value);

// `api`, or else NAME.sock in the default folder.
std::filesystem::path read_api(const Mapping& root, const std::string& name);

// `name`, `color`, `preference`, `binding-sid`, `explicit-null` and `paths`; paths without an ID
// get the lowest free ones. The discriminator is `position`, counted from 1.
model::CandidatePath read_candidate(const Mapping& policy, std::uint32_t position);
// Once the candidate has its setup type.
void warn_of_idle_explicit_null(const Mapping& policy, const model::CandidatePath& candidate);
// The places of its `paths`, in their order.
std::vector<Value> forward_paths_in(const Mapping& policy);
// `source` and `group`.
model::MulticastFlow read_flow(const Mapping& entry);
// `name`, `source`, `group` and `bits`.
model::Tree read_tree(const Mapping& entry, std::uint32_t position, std::uint8_t sub_domain,
                      std::uint16_t bitstring_length);

// What the policies and trees of one router may not share.
class Headend {
public:
    void add(const model::CandidatePath& candidate, const Mapping& policy);
    void add(const model::Tree& tree, const Mapping& entry);
    void add_name(const std::string& name, const Value& place) {
        names_.claim(name, place, [&] { return "name " + quote(name); });
    }
    LabelSpace& labels() { return labels_; }

private:
    Unique<std::string> names_;
    Unique<model::MulticastFlow> flows_;
    LabelSpace labels_;
    model::Groups groups_;
};

}  // namespace braid::config
