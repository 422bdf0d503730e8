#pragma once

#include <optional>
#include <string>

#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"

// The bodies of the requests that apply entries to either daemon.
namespace braid::api {

inline std::string text_in(const Json& body, const char* key,
                           const std::optional<std::string>& otherwise = {}) {
    const auto value = body.find(key);
    if (value != body.end() ? !value->is_string() : !otherwise) {
        throw Error(Status::bad_request, std::string("the body needs the string \"") + key + '"');
    }
    return value != body.end() ? value->get<std::string>() : *otherwise;
}

// The entry of a PUT, as the text of a file that has nothing else.
inline std::string as_file(const Request& request, const std::string& list) {
    Json entry = request.json();
    const std::string& name = request.parameters.at("name");
    if (!entry.is_object() || text_in(entry, "name", name) != name) {
        throw Error(Status::bad_request, "the body must be a JSON object, with no other name");
    }
    entry["name"] = name;
    try {
        return Json{{list, Json::array({std::move(entry)})}}.dump();
    } catch (const Json::type_error&) {
        throw Error(Status::bad_request, "the name is not UTF-8");
    }
}

}  // namespace braid::api
