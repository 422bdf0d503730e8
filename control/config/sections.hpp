#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "control/config/pcep_settings.hpp"
#include "control/config/registry.hpp"
#include "control/config/scalars.hpp"
#include "control/config/value.hpp"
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

}  // namespace braid::config
