#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "control/config/document.hpp"
#include "control/config/error.hpp"

namespace braid::config {

// A place in a document that knows how to blame itself. Every reader throws Error through fail().
class Value {
public:
    explicit Value(const Document& document) : Value(document, document.root(), {}) {}

    bool is_list() const { return kind() == Document::Kind::list; }
    bool is_mapping() const { return kind() == Document::Kind::mapping; }
    std::uint32_t line() const { return place_->line; }
    const std::filesystem::path& file() const { return document_->file(); }

    // A scalar, without the blanks around it.
    std::string_view text() const;
    // A lone scalar counts as a list of one.
    std::vector<Value> list() const;
    std::vector<Value> list(std::size_t least, std::size_t most) const;
    // The entry of a mapping that has been read already.
    std::optional<Value> find(std::string_view key) const;
    // That, or else the mapping itself.
    Value at(std::string_view key) const;

    // With aliases resolved, and without "x-" keys. Read as YAML, it means the same again.
    std::string to_json() const;

    [[noreturn]] void fail(std::string_view cause) const;
    void warn(std::string_view cause) const;
    bool takes_warnings() const { return document_->takes_warnings(); }

private:
    friend class Mapping;

    Value(const Document& document, const Document::Child& place, std::string_view key)
        : document_(&document), place_(&place), key_(key) {}
    Document::Kind kind() const { return place_->value.kind; }
    Error error(std::string_view cause) const;

    const Document* document_;
    const Document::Child* place_;
    std::string_view key_;  // the items of a list go by the list's key
};

// A mapping that holds no keys but the known ones, and those that start with "x-" (a home for
// anchors). A key without a value counts as absent.
class Mapping {
public:
    Mapping(const Value& value, std::initializer_list<std::string_view> known_keys)
        : Mapping(value, std::span(known_keys)) {}
    Mapping(const Value& value, std::span<const std::string_view> known_keys);

    std::optional<Value> find(std::string_view key) const { return value_.find(key); }
    Value required(std::string_view key) const;
    // Empty if the key is absent.
    std::vector<Value> list(std::string_view key) const;
    // The key's value, or the mapping itself: what to blame for a setting that may be a default.
    Value place_of(std::string_view key) const { return value_.at(key); }

    // For keys that are taken where they can do nothing. `why` completes "it has no effect".
    void warn_of_idle(std::initializer_list<std::string_view> keys, std::string_view why) const;

    // Sets `target` to parse(value) if the key is there.
    template <typename Target, typename Parse>
    void read(std::string_view key, Target& target, const Parse& parse) const {
        if (const auto value = find(key)) {
            target = parse(*value);
        }
    }

private:
    Value value_;
};

// "; did you mean ...?" if one of `known` is near `word`, else nothing.
std::string suggestion(std::string_view word, std::span<const std::string_view> known);

// UTF-8 text as a string of JSON, and so of YAML.
std::string json_string(std::string_view text);

// In quotes, escaped, and cut short if it is long.
std::string quote(std::string_view text);

}  // namespace braid::config
