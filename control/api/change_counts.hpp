#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "control/api/json_text.hpp"

namespace braid::api {

// How many entries of each section a change has touched. Both daemons answer with it.
struct ChangeCounts {
    using Sections = std::map<std::string, std::size_t>;

    Sections added;
    Sections changed;
    Sections removed;
    std::vector<std::string> warnings;  // of what was taken, but is probably not meant

    std::array<std::pair<const char*, const Sections*>, 3> by_verb() const {
        return {{{"added", &added}, {"changed", &changed}, {"removed", &removed}}};
    }

    void put(JsonText& json) const {
        for (const auto& verb : by_verb()) {
            json.key(verb.first).object([&] {
                for (const auto& [section, count] : *verb.second) {
                    json.put(section, count);
                }
            });
        }
        if (!warnings.empty()) {
            json.put("warnings", warnings);
        }
    }

    Response response() const {
        return {.body = object_text([this](JsonText& json) { put(json); }) + '\n'};
    }

    // For the log, as `policies added 2, links removed 1`.
    std::string summary() const {
        std::string text;
        for (const auto& [verb, sections] : by_verb()) {
            for (const auto& [section, count] : *sections) {
                text += fmt::format("{}{} {} {}", text.empty() ? "" : ", ", section, verb, count);
            }
        }
        return text.empty() ? "nothing differs" : text;
    }
};

}  // namespace braid::api
