#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "control/model/bier_code_points.hpp"

// What PCEP's numbers stand for. Those that return a view give an empty one for an unknown number.
namespace braid::cli {

std::string message_name(std::uint8_t type);
std::string_view error_value_name(std::uint8_t type, std::uint8_t value);
std::string_view notification_name(std::uint8_t type, std::uint8_t value);
std::string_view close_reason_name(std::uint32_t reason);
std::string_view metric_name(std::uint32_t type);
std::string_view association_name(std::uint32_t type);
std::string_view lsp_error_name(std::uint32_t code);
std::string_view state_name(std::uint32_t operational);
std::string_view setup_type_name(std::uint32_t type, const model::BierCodePoints& bier);
std::string_view objective_name(std::uint32_t code, const model::BierCodePoints& bier);

// For numbers that count from 0 without many gaps.
std::string_view name_among(std::initializer_list<std::string_view> names, std::uint32_t number);

std::string to_hex(std::span<const std::uint8_t> bytes);

}  // namespace braid::cli
