#pragma once

#include <map>
#include <optional>
#include <string>

#include <CLI/App.hpp>
#include <nlohmann/json.hpp>

#include "control/cli/client.hpp"

namespace braid::cli::inspect {

// Throws UsageError if the body has that key already.
inline void set_once(nlohmann::ordered_json& body, const std::string& key,
                     nlohmann::ordered_json value) {
    if (body.contains(key)) {
        throw UsageError("the " + key + " is given twice");
    }
    body[key] = std::move(value);
}

// Options that each stand for a key of a request's body.
class RequestOptions {
public:
    explicit RequestOptions(CLI::App* command) : command_(command) {}

    // The key is the first long name.
    CLI::Option* add(const std::string& names, const char* type, const std::string& description) {
        return keep(command_->add_option(names, description)->type_name(type));
    }
    void add_list(const std::string& names, const char* type, const std::string& description) {
        add(names, type, description)->delimiter(',')->take_all();
    }
    void add_flag(const std::string& names, const std::string& description) {
        keep(command_->add_flag(names, description));
    }

    // Of the option with that long name, which may be any of its names. Flags have none.
    std::optional<std::string> key_of(const std::string& name) const {
        for (const auto& [key, option] : options_) {
            if (option->check_lname(name) && option->get_items_expected_max() != 0) {
                return key;
            }
        }
        return std::nullopt;
    }

    nlohmann::ordered_json body() const {
        auto body = nlohmann::ordered_json::object();
        for (const auto& [key, option] : options_) {
            if (const auto& values = option->results(); values.size() == 1) {
                body[key] = values.front();
            } else if (!values.empty()) {
                body[key] = values;
            }
        }
        return body;
    }

private:
    CLI::Option* keep(CLI::Option* option) {
        return options_[option->get_lnames().front()] = option;
    }

    CLI::App* command_;
    std::map<std::string, CLI::Option*> options_;
};

}  // namespace braid::cli::inspect
