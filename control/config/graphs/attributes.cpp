#include "control/config/graphs/attributes.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "control/config/error.hpp"
#include "control/config/graphs/link_speed.hpp"
#include "control/config/text_file.hpp"
#include "control/config/value.hpp"

namespace braid::config::graphs {
namespace {

constexpr double kMaxNumber = 1e18;

struct Quantity {
    double number = 0;
    std::string_view unit;
};

std::optional<Quantity> quantity_in(std::string_view text) {
    text.remove_prefix(text.starts_with('+') ? 1 : 0);
    double number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc{} || !(std::abs(number) <= kMaxNumber)) {
        return std::nullopt;
    }
    return Quantity{number, trimmed({end, text.end()})};
}

// Programs write these where they have no value.
const Element* if_known(const Element* attribute) {
    for (const std::string_view word : {"nan", "none", "null", "n/a", "unknown", "inf", "+inf"}) {
        if (attribute != nullptr && equals_folded(attribute->text, word)) {
            return nullptr;
        }
    }
    return attribute;
}

}  // namespace

void Attributes::fail(const std::string& cause) const {
    throw Error(file_, element_.line, cause);
}

void Attributes::fail_as_not(const Element& attribute, std::string_view expected) const {
    const std::string quoted = quote(attribute.key);
    const bool is_plain = quoted == '"' + attribute.key + '"';
    throw Error(
        file_, attribute.line,
        fmt::format("{}: {} is not {}",
                    attribute.key.empty() ? "pos"
                    : is_plain            ? attribute.key
                                          : quoted,
                    attribute.children.empty() ? quote(attribute.text) : "a list", expected));
}

double Attributes::number_in(const Element& attribute) const {
    const auto quantity = quantity_in(attribute.text);
    if (!quantity || !quantity->unit.empty()) {
        fail_as_not(attribute, "a number");
    }
    return quantity->number;
}

std::string Attributes::text(std::initializer_list<std::string_view> keys) const {
    const Element* attribute = element_.find(keys);
    if (attribute == nullptr) {
        return {};
    }
    std::string text = attribute->text;
    for (const Element& item : attribute->children) {
        text += (text.empty() ? "" : ",") + item.text;
    }
    if (!is_utf8(text)) {
        fail_as_not(*attribute, "Unicode text");
    }
    std::ranges::replace_if(
        text, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    return std::string(trimmed(text));
}

std::optional<double> Attributes::amount(std::initializer_list<std::string_view> keys) const {
    const Element* attribute = if_known(element_.find(keys));
    if (attribute == nullptr) {
        return std::nullopt;
    }
    if (number_in(*attribute) < 0) {
        fail_as_not(*attribute, "0 or more");
    }
    return number_in(*attribute);
}

std::optional<Node::Position> Attributes::pair(const Element* x, const Element* y) const {
    if (if_known(x) == nullptr || if_known(y) == nullptr || x->text.empty() || y->text.empty()) {
        return std::nullopt;
    }
    return Node::Position{number_in(*x), number_in(*y)};
}

std::optional<Node::Position> Attributes::coordinates() const {
    if (const Element* pos = element_.find({"pos"}); pos != nullptr && pos->children.size() == 2) {
        return pair(&pos->children.front(), &pos->children.back());
    }
    return pair(element_.find({"longitude", "lon", "lng"}), element_.find({"latitude", "lat"}));
}

std::optional<Node::Position> Attributes::position() const {
    const Element* graphics = element_.find({"graphics"});
    const Element& drawn = graphics != nullptr ? *graphics : element_;
    const auto degrees = coordinates();
    return degrees ? degrees : pair(drawn.find({"x"}), drawn.find({"y"}));
}

std::optional<double> Attributes::capacity(double unit) const {
    if (const Element* given = if_known(element_.find({"capacity", "bandwidth"}))) {
        const auto quantity = quantity_in(given->text);
        if (quantity && quantity->number >= 0 && quantity->unit.empty()) {
            return quantity->number * unit;
        }
        if (quantity && quantity->number >= 0 &&
            (quantity->unit == "bps" || quantity->unit == "bit/s" || quantity->unit == "b/s")) {
            return quantity->number;
        }
        const auto speed = speed_in_label(given->text);
        if (!speed || given->text.starts_with('-')) {
            fail_as_not(*given, "a rate, such as 10G");
        }
        return speed;
    }
    if (const auto raw = amount({"linkspeedraw"})) {
        return raw;
    }
    return speed_in_label(text({"linkspeed"}) + text({"linkspeedunits"}));
}

std::optional<double> Attributes::capacity_in_label() const {
    for (const std::string_view key : {"linklabel", "label", "linktype"}) {
        if (const auto speed = speed_in_label(text({key}))) {
            return speed;
        }
    }
    return std::nullopt;
}

std::optional<double> Attributes::delay() const {
    const Element* given = if_known(element_.find({"delay", "latency"}));
    if (given == nullptr) {
        return std::nullopt;
    }
    const auto quantity = quantity_in(given->text);
    for (const auto& [unit, scale] :
         {std::pair("", 1e3), {"us", 1}, {"µs", 1}, {"μs", 1}, {"ms", 1e3}, {"s", 1e6}}) {
        if (quantity && quantity->number >= 0 && equals_folded(quantity->unit, unit)) {
            return quantity->number * scale;
        }
    }
    fail_as_not(*given, "a delay, such as 2ms");
}

}  // namespace braid::config::graphs
