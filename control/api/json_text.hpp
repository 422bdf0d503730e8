#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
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

// A JSON array that is written as a Stream.
class ListStream {
public:
    // It is called later, and writes as many rows as the item then has: none if it has gone.
    using WriteRows = std::function<void(JsonText& json, std::size_t item)>;

    ListStream() { stream_.add("["); }

    void add(std::size_t items, WriteRows write) {
        stream_.add(items, [has_rows = has_rows_, write = std::move(write)](std::string& text,
                                                                            std::size_t item) {
            const std::size_t size = text.size();
            JsonText json(text, *has_rows);
            write(json, item);
            *has_rows = *has_rows || text.size() != size;
        });
    }
    // An item for each key.
    template <typename Key, typename Write>
    void add_each(std::vector<Key> keys, Write write) {
        const auto shared = std::make_shared<const std::vector<Key>>(std::move(keys));
        add(shared->size(), [shared, write = std::move(write)](JsonText& json, std::size_t item) {
            write(json, (*shared)[item]);
        });
    }

    Stream finish() && {
        stream_.add("]\n");
        return std::move(stream_);
    }

private:
    Stream stream_;
    std::shared_ptr<bool> has_rows_ = std::make_shared<bool>(false);
};

// The rows of a list that a client has asked for by name. Throws Error if `write` gives none.
inline Json rows_named(std::string_view kind, std::string_view name,
                       const std::function<void(JsonText&)>& write) {
    std::string text;
    JsonText json(text, false);
    json.array([&] { write(json); });
    if (text == "[]") {
        throw Error(Status::not_found, fmt::format("there is no {} {:?}", kind, name));
    }
    return Json::parse(text);
}

}  // namespace braid::api
