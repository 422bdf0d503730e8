#include "control/config/registry.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/error.hpp"

namespace braid::config {

void fail_as_duplicate(const Value& place, std::string_view what, std::uint32_t first_line) {
    place.fail(fmt::format("duplicate {}; already used on line {}", what, first_line));
}

void Names::declare(const std::string& name, const Value& place) {
    const auto position = static_cast<std::uint32_t>(declarations_.size());
    const auto [first, fresh] = declarations_.emplace(name, Declaration{position, place.line()});
    if (!fresh) {
        fail_as_duplicate(place, fmt::format("{} name {}", kind_, quote(name)), first->second.line);
    }
}

std::optional<std::uint32_t> Names::find(std::string_view name) const {
    const auto found = declarations_.find(name);
    return found == declarations_.end() ? std::nullopt : std::optional(found->second.position);
}

std::uint32_t Names::resolve(const Value& reference) const {
    if (const auto position = find(reference.text())) {
        return *position;
    }
    std::vector<std::string_view> known;
    known.reserve(declarations_.size());
    for (const auto& declaration : declarations_) {
        known.emplace_back(declaration.first);
    }
    reference.fail(fmt::format("unknown {} {}{}", kind_, quote(reference.text()),
                               suggestion(reference.text(), known)));
}

void LabelSpace::claim(std::uint32_t first, std::uint32_t last, const Value& place,
                       std::string_view use, const std::string& owner) {
    const auto next = by_last_.lower_bound(first);
    if (next == by_last_.end() || next->second.first > last) {
        by_last_.emplace_hint(next, last, Range{first, place.line(), use, owner});
    } else if (const Range& taken = next->second; owner.empty() || owner != taken.owner) {
        place.fail(fmt::format("duplicate use of {}, which is already {} on line {}",
                               std::max(first, taken.first), taken.use, taken.line));
    }
}

void LabelSpace::check_free(std::uint32_t value, const std::filesystem::path& file,
                            std::string_view use) const {
    if (const auto next = by_last_.lower_bound(value);
        next != by_last_.end() && next->second.first <= value) {
        throw Error(file, next->second.line,
                    fmt::format("{} cannot be {}: in the running router it is {}", value,
                                next->second.use, use));
    }
}

}  // namespace braid::config
