#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <simdjson.h>

// Reads a daemon's answers. A full router's run to a hundred megabytes, hence simdjson.
namespace braid::cli {

class NotJson : public std::runtime_error {
public:
    NotJson() : std::runtime_error("the answer is not JSON") {}
};

// A value in an answer. The two daemons send different fields; one that is absent reads as null.
class JsonView {
public:
    JsonView() = default;
    explicit JsonView(simdjson::dom::element element) : element_(element) {}

    JsonView operator[](std::string_view key) const;
    std::vector<JsonView> items() const;
    std::vector<std::pair<std::string_view, JsonView>> members() const;

    bool is_null() const { return !element_ || element_->is_null(); }
    bool is_number() const { return element_ && element_->is_number(); }
    bool is_list() const { return element_ && element_->is_array(); }
    bool is_true() const { return as<bool>() == true; }
    bool is_false() const { return as<bool>() == false; }

    // These give 0, or no text, for a value of another kind.
    std::uint64_t count() const { return as<std::uint64_t>().value_or(0); }
    double number() const { return as<double>().value_or(0); }
    std::string_view string() const { return as<std::string_view>().value_or(""); }

    // For people: "yes", "1,2,3", "color 5 endpoint 192.0.2.4". Empty for null.
    std::string text() const;
    std::string serialized() const { return element_ ? simdjson::minify(*element_) : "null"; }

private:
    template <typename Kind>
    std::optional<Kind> as() const {
        Kind value{};
        return element_ && element_->get(value) == simdjson::SUCCESS ? std::optional(value)
                                                                     : std::nullopt;
    }

    std::optional<simdjson::dom::element> element_;
};

class JsonReader {
public:
    // Valid until the next call. Throws NotJson, unless the text is an object or an array.
    JsonView read(std::string_view text);

private:
    simdjson::dom::parser parser_;
};

}  // namespace braid::cli
