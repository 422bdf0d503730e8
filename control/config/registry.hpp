#pragma once

#include <concepts>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "control/config/value.hpp"

// What a file has declared so far, for finding clashes and resolving references.
namespace braid::config {

[[noreturn]] void fail_as_duplicate(const Value& place, std::string_view what,
                                    std::uint32_t first_line);

template <typename Key, typename Lines = std::map<Key, std::uint32_t>>
class Unique {
public:
    void claim(const Key& key, const Value& place, std::string_view what) {
        claim(key, place, [&] { return what; });
    }
    // For long lists: the key is described only if it is a duplicate.
    void claim(const Key& key, const Value& place, const std::invocable auto& describe) {
        if (const auto [first, fresh] = lines_.emplace(key, place.line()); !fresh) {
            fail_as_duplicate(place, describe(), first->second);
        }
    }
    bool contains(const Key& key) const { return lines_.contains(key); }
    void reserve(std::size_t count) { lines_.reserve(count); }

private:
    Lines lines_;
};

// The names of one kind of thing, numbered in the order of their declaration.
class Names {
public:
    explicit Names(std::string_view kind) : kind_(kind) {}

    void declare(const std::string& name, const Value& place);
    // One of a running router, which keeps its number.
    void inherit(const std::string& name, std::uint32_t number) { declarations_[name] = {number}; }
    std::optional<std::uint32_t> find(std::string_view name) const;
    std::uint32_t resolve(const Value& reference) const;

    // One to `most` references, none of them twice.
    template <typename Index>
    std::vector<Index> resolve_all(const Value& references, std::size_t most) const {
        Unique<Index> seen;
        std::vector<Index> positions;
        for (const Value& reference : references.list(1, most)) {
            positions.push_back(resolve(reference));
            seen.claim(positions.back(), reference, [&] { return quote(reference.text()); });
        }
        return positions;
    }

private:
    struct Declaration {
        std::uint32_t position;
        std::uint32_t line;
    };

    std::string_view kind_;
    std::map<std::string, Declaration, std::less<>> declarations_;
};

// 20-bit values that must each mean one thing: incoming labels, or Ethernet BIFT-ids.
class LabelSpace {
public:
    // `use` completes "already ...". A claim that repeats a non-empty `owner` is no clash.
    void claim(std::uint32_t first, std::uint32_t last, const Value& place, std::string_view use,
               const std::string& owner = {});
    // Blames the claim on a value that a running router already has another `use` for.
    void check_free(std::uint32_t value, const std::filesystem::path& file,
                    std::string_view use) const;

private:
    struct Range {
        std::uint32_t first;
        std::uint32_t line;
        std::string_view use;
        std::string owner;
    };

    std::map<std::uint32_t, Range> by_last_;
};

}  // namespace braid::config
