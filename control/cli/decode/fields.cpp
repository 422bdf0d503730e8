#include "control/cli/decode/fields.hpp"

#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/decode/names.hpp"

namespace braid::cli {

using Json = nlohmann::ordered_json;

void Fields::dissect(ByteSpan bytes, Json& record, Dissection& dissection, const Layout& layout) {
    Fields fields(bytes, record, dissection);
    try {
        layout(fields);
        if (fields.remaining() > 0) {
            fields.show_hex("hex");
        }
    } catch (const pcep::Error& error) {
        record["error"] = error.what();
        record["hex"] = to_hex(bytes);
        if (dissection.fault.empty()) {
            dissection.fault =
                fmt::format("in {}, {}", record.value("name", "a list"), error.what());
        }
    }
}

std::uint32_t Fields::show(const char* key, std::size_t size) {
    const std::uint32_t value = number(size);
    record_[key] = value;
    return value;
}

std::uint32_t Fields::show_flags(std::size_t size, std::initializer_list<Flag> flags,
                                 const char* key) {
    const std::uint32_t word = show(key, size);
    set_flags(word, flags);
    return word;
}

void Fields::show_address(const char* key, model::Family family) {
    set(key, address(family).to_string());
}

float Fields::show_real(const char* key) {
    const float value = real();
    set_real(key, value);
    return value;
}

void Fields::show_numbers(const char* key, std::size_t size) {
    std::vector<std::uint32_t> numbers;
    while (remaining() > 0) {
        numbers.push_back(number(size));
    }
    set(key, numbers);
}

void Fields::show_addresses(const char* key, model::Family family) {
    begin_list(key);
    while (remaining() > 0) {
        record_[key].push_back(address(family).to_string());
    }
}

// What is not plain ASCII may not survive as JSON, so its bytes show too.
void Fields::show_text(const char* key) {
    const Bytes bytes = peek().rest();
    set(key, text());
    if (std::ranges::any_of(bytes, [](std::uint8_t byte) { return byte < ' ' || byte > '~'; })) {
        set("hex", to_hex(bytes));
    }
}

void Fields::show_hex(const char* key) {
    set(key, to_hex(take(remaining())));
}

void Fields::show_part(const char* list, std::size_t size, const Layout& layout) {
    Json part = Json::object();
    dissect(take(size), part, dissection_, layout);
    record_[list].push_back(std::move(part));
}

void Fields::begin_list(const char* list) {
    record_[list] = Json::array();
}

void Fields::set(const char* key, std::uint64_t number) {
    record_[key] = number;
}

void Fields::set(const char* key, std::string_view text) {
    record_[key] = text;
}

void Fields::set(const char* key, const std::vector<std::uint32_t>& numbers) {
    record_[key] = numbers;
}

void Fields::set_real(const char* key, double number) {
    if (!std::isfinite(number)) {
        set(key, fmt::format("{}", number));  // JSON has no such numbers
    } else if (number >= 0 && number < 0x1p53 && number == std::floor(number)) {
        set(key, static_cast<std::uint64_t>(number));
    } else {
        record_[key] = number;
    }
}

void Fields::set_flags(std::uint32_t word, std::initializer_list<Flag> flags) {
    for (const Flag& flag : flags) {
        const std::uint32_t value = (word & flag.mask) >> std::countr_zero(flag.mask);
        record_[flag.key] = std::has_single_bit(flag.mask) ? Json(value != 0) : Json(value);
    }
}

void Fields::explain(std::string_view name) {
    if (!name.empty()) {
        const std::string key = std::prev(record_.end()).key() + "-name";
        record_[key] = name;
    }
}

}  // namespace braid::cli
