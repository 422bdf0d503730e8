#pragma once

#include <map>
#include <string>

#include <CLI/App.hpp>
#include <nlohmann/json.hpp>

namespace braid::cli::inspect {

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
