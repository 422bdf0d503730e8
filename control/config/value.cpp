#include "control/config/value.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "control/config/error.hpp"
#include "control/config/huge_pages.hpp"

namespace braid::config {
namespace {

using Kind = Document::Kind;

constexpr std::size_t kMaxQuotedBytes = 80;

// Levenshtein's, blind to case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    const auto fold = [](unsigned char letter) { return std::tolower(letter); };
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t replaced = diagonal + (fold(letter) == fold(to[i - 1]) ? 0 : 1);
            diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
        }
    }
    return row.back();
}

bool is_plain_word(std::string_view text) {
    return !text.empty() && text.size() <= kMaxQuotedBytes &&
           std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~'; });
}

// Those from U+0300 to U+033F, which macOS writes after a plain letter.
bool has_combining_accent(std::string_view text) {
    return text.find('\xcc') != std::string_view::npos;
}

std::string hint_for_unknown(std::string_view key, std::span<const std::string_view> known) {
    const std::size_t mark = key.find_first_of(":=");
    if (mark != std::string_view::npos) {
        const std::string_view start = key.substr(0, key.find_first_of(":= "));
        if (std::ranges::find(known, start) != known.end()) {
            return fmt::format("; a colon and a space must follow {}", quote(start));
        }
        if (key[mark] == '=') {
            return "; between braces, a value that holds commas needs quotes";
        }
    }
    const std::string hint = suggestion(key, known);
    return hint.empty() ? fmt::format("; known here: {}", fmt::join(known, ", ")) : hint;
}

// Quotes make no difference to a reader, so only what cannot be misspelled goes without.
std::string scalar_json(std::string_view text) {
    const bool is_number = !text.empty() && text.size() < 16 && (text[0] != '0' || text == "0") &&
                           text.find_first_not_of("0123456789") == std::string_view::npos;
    if (is_number || text == "true" || text == "false") {
        return std::string(text);
    }
    return json_string(text);
}

}  // namespace

std::string json_string(std::string_view text) {
    std::string json = "\"";
    for (const unsigned char byte : text) {
        if (byte < ' ') {
            json += fmt::format("\\u{:04x}", byte);
            continue;
        }
        if (byte == '"' || byte == '\\') {
            json += '\\';
        }
        json += static_cast<char>(byte);
    }
    return json + '"';
}

std::string quote(std::string_view text) {
    return fmt::format("{:?}{}", text.substr(0, kMaxQuotedBytes),
                       text.size() > kMaxQuotedBytes ? "..." : "");
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known) {
    word = word.substr(0, kMaxQuotedBytes);
    std::size_t least = std::min(word.size(), word.size() / 3 + 2);
    std::string hint;
    for (const std::string_view candidate : known) {
        if (const std::size_t distance = edit_distance(word, candidate); distance < least) {
            least = distance;
            hint = fmt::format("; did you mean {}?", quote(candidate));
            if (has_combining_accent(word) != has_combining_accent(candidate)) {
                hint += " One has accents as separate characters; save it in Unicode form NFC";
            }
        }
    }
    return hint;
}

std::string_view Value::text() const {
    if (kind() != Kind::scalar) {
        fail(kind() == Kind::null ? "a value is missing"
             : is_list()          ? "expected one value, not a list"
                                  : "expected one value, not a mapping");
    }
    const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\n'; };
    std::string_view text = document_->text_of(place_->value);
    while (!text.empty() && is_blank(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_blank(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

std::vector<Value> Value::list() const {
    if (is_mapping()) {
        fail("expected a list; start each entry with \"- \"");
    }
    if (!is_list()) {
        return {*this};
    }
    std::vector<Value> items;
    reserve_on_huge_pages(items, place_->value.size);
    for (const Document::Child& child : document_->children_of(place_->value)) {
        items.push_back(Value(*document_, child, key_));
    }
    return items;
}

std::vector<Value> Value::list(std::size_t least, std::size_t most) const {
    std::vector<Value> items = list();
    if (items.size() < least) {
        fail(items.empty() ? "the list is empty" : fmt::format("needs {} entries", least));
    }
    if (items.size() > most) {
        fail(fmt::format("{} entries; the limit is {}", items.size(), most));
    }
    return items;
}

std::optional<Value> Value::find(std::string_view key) const {
    for (const Document::Child& entry : document_->children_of(place_->value)) {
        const std::string_view name = document_->text_of(entry.key);
        if (name == key && entry.value.kind != Kind::null) {
            return Value(*document_, entry, name);
        }
    }
    return std::nullopt;
}

Value Value::at(std::string_view key) const {
    return find(key).value_or(*this);
}

std::string Value::to_json() const {
    if (kind() == Kind::null || kind() == Kind::scalar) {
        return kind() == Kind::null ? "null" : scalar_json(text());
    }
    std::vector<std::string> members;
    for (const Document::Child& child : document_->children_of(place_->value)) {
        const std::string_view key = document_->text_of(child.key);
        if (!key.starts_with("x-")) {
            members.push_back((is_list() ? "" : json_string(key) + ": ") +
                              Value(*document_, child, key).to_json());
        }
    }
    return fmt::format(fmt::runtime(is_list() ? "[{}]" : "{{{}}}"), fmt::join(members, ", "));
}

Error Value::error(std::string_view cause) const {
    if (key_.empty()) {
        return {file(), line(), std::string(cause)};
    }
    return {file(), line(),
            fmt::format("{}: {}", is_plain_word(key_) ? std::string(key_) : quote(key_), cause)};
}

void Value::fail(std::string_view cause) const {
    throw error(cause);
}

void Value::warn(std::string_view cause) const {
    document_->warn(error(cause).what());
}

void Mapping::warn_of_idle(std::initializer_list<std::string_view> keys,
                           std::string_view why) const {
    for (const std::string_view key : keys) {
        if (const auto value = find(key); value && value->takes_warnings()) {
            value->warn(fmt::format("it has no effect {}", why));
        }
    }
}

Mapping::Mapping(const Value& value, std::span<const std::string_view> known_keys) : value_(value) {
    if (!value.is_mapping()) {
        value.fail(fmt::format("{}expected a mapping with keys among: {}",
                               value.kind() == Kind::null ? "empty; " : "",
                               fmt::join(known_keys, ", ")));
    }
    for (const Document::Child& entry : value.document_->children_of(value.place_->value)) {
        const std::string_view key = value.document_->text_of(entry.key);
        if (std::ranges::find(known_keys, key) == known_keys.end() && !key.starts_with("x-")) {
            Value(*value.document_, entry, key)
                .fail("unknown key" + hint_for_unknown(key, known_keys));
        }
    }
}

Value Mapping::required(std::string_view key) const {
    const auto value = find(key);
    if (!value) {
        Value(*value_.document_, *value_.place_, key).fail("required, but missing");
    }
    return *value;
}

std::vector<Value> Mapping::list(std::string_view key) const {
    const auto value = find(key);
    return value ? value->list() : std::vector<Value>{};
}

}  // namespace braid::config
