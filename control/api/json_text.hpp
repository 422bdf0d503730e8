#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <vector>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"

namespace braid::api {

// Appends JSON to a text. For the rows of long lists: a tree for each costs several times as much.
class JsonText {
public:
    JsonText(std::string& text, bool follows_value) : text_(text), follows_value_(follows_value) {}

    JsonText& key(std::string_view name) {
        separate(false).append(1, '"').append(name).append("\":");
        return *this;
    }
    template <typename Value>
    void put(std::string_view name, const Value& value) {
        key(name).add(value);
    }

    void object(const auto& write_members) { enclose('{', write_members, '}'); }
    void array(const auto& write_items) { enclose('[', write_items, ']'); }
    // An array with an object for each item.
    void objects(const auto& items, const auto& write_members) {
        array([&] {
            for (const auto& item : items) {
                object([&] { write_members(item); });
            }
        });
    }

    void add(std::nullptr_t) { add_serialized("null"); }
    template <std::integral Number>
    void add(Number number) {
        if constexpr (std::same_as<Number, bool>) {
            add_serialized(number ? "true" : "false");
        } else {
            const fmt::format_int digits(+number);
            add_serialized({digits.data(), digits.size()});
        }
    }
    void add(double number) { add_serialized(fmt::to_string(number)); }
    void add(std::string_view string) {
        const auto is_plain = [](unsigned char c) {
            return c >= ' ' && c < 0x7f && c != '"' && c != '\\';
        };
        if (std::ranges::all_of(string, is_plain)) {
            separate(true).append(1, '"').append(string) += '"';
        } else {
            add_serialized(serialize(std::string(string)));
        }
    }
    template <typename Value>
    requires requires(const Value& value) { value.to_string(); }
    void add(const Value& value) { add(std::string_view(value.to_string())); }
    template <typename Value>
    void add(const std::optional<Value>& value) {
        value ? add(*value) : add(nullptr);
    }
    template <typename Value>
    void add(const std::vector<Value>& values) {
        array([&] {
            for (const Value& value : values) {
                add(value);
            }
        });
    }
    void add_serialized(std::string_view value) { separate(true) += value; }

private:
    std::string& separate(bool value_follows) {
        return std::exchange(follows_value_, value_follows) ? text_ += ',' : text_;
    }
    void enclose(char opening, const auto& write, char closing) {
        separate(false) += opening;
        write();
        text_ += closing;
        follows_value_ = true;
    }

    std::string& text_;
    bool follows_value_;
};

// The text of an object with those members.
std::string object_text(const auto& write_members) {
    std::string text;
    JsonText json(text, false);
    json.object([&] { write_members(json); });
    return text;
}

}  // namespace braid::api
