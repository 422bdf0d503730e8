#include "control/cli/commands.hpp"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"
#include "control/cli/show/sections.hpp"
#include "control/cli/show/views.hpp"
#include "control/config/document.hpp"
#include "control/config/text_file.hpp"
#include "control/drawing/drawing.hpp"

namespace braid::cli {
namespace {

using api::Json;

// A line for each of "added", "changed" and "removed" that has a count.
std::string describe_changes(JsonView answer) {
    std::string text;
    for (const auto& [key, heading] :
         {std::pair("added", "Added"), {"changed", "Changed"}, {"removed", "Removed"}}) {
        std::vector<std::string> counts;
        for (const auto& [section, count] : answer[key].members()) {
            counts.push_back(fmt::format("{} {}", printable(section), count.count()));
        }
        if (!counts.empty()) {
            text += fmt::format("{}: {}\n", heading, fmt::join(counts, ", "));
        }
    }
    return text.empty() ? "Nothing changed.\n" : text;
}

void print_warnings(const Options& options, JsonView answer) {
    if (options.json) {
        return;  // they are in the answer
    }
    for (const JsonView warning : answer["warnings"].items()) {
        fmt::print(stderr, "braidctl: warning: {}\n", printable(warning.text()));
    }
}

// Nothing is printed before the answer is whole, so a pager never holds the daemon up.
std::string rows_for_people(const Options& options, const std::string& target,
                            const std::string& view) {
    JsonReader reader;
    Page page(view);
    RowSplitter rows([&](std::string_view row) { page.add(reader.read(row)); });
    ask_for_rows(options, target, rows);
    return std::move(page).finish();
}

std::string rows_as_json(const Options& options, const std::string& target) {
    JsonReader checker;
    std::string text;
    RowSplitter rows([&](std::string_view row) {
        checker.read(row);
        text += !rows.is_list() ? "" : (text.empty() ? "[\n  " : ",\n  ");
        append_indented(text, row, rows.is_list() ? 1 : 0);
    });
    ask_for_rows(options, target, rows);
    text += !rows.is_list() ? "\n" : (text.empty() ? "[]\n" : "\n]\n");
    return text;
}

// NAME, or HEADEND/NAME where several headends have that name.
JsonView find_entry(JsonView plan, const std::string& wanted) {
    std::vector<JsonView> found;
    std::vector<std::string> full_names;
    for (const auto& [list, start] : {std::pair("policies", "headend"), {"multicast", "ingress"}}) {
        for (const JsonView row : plan[list].items()) {
            const std::string name = row["name"].text();
            const std::string full_name =
                row[start].is_null() ? name : row[start].text() + '/' + name;
            if (wanted == name || wanted == full_name) {
                found.push_back(row);
                full_names.push_back(full_name);
            }
        }
    }
    if (found.size() != 1) {
        throw UsageError(found.empty() ? fmt::format("the plan has no policy or tree {:?}", wanted)
                                       : printable(fmt::format("choose one of: {}",
                                                               fmt::join(full_names, ", "))));
    }
    return found.front();
}

std::string link_between(const Options& options, const std::string& a, const std::string& b) {
    const Answer topology = ask(options, {"GET", "/v1/topology"});
    std::vector<std::string_view> names;
    for (const JsonView link : topology.root()["links"].items()) {
        if (std::minmax({link["a"].text(), link["b"].text()}) == std::minmax({a, b})) {
            names.push_back(link["name"].string());
        }
    }
    if (names.empty()) {
        throw std::runtime_error(fmt::format("no link joins {:?} and {:?}", a, b));
    }
    if (names.size() > 1) {
        throw UsageError(printable(
            fmt::format("several links join them; name one of: {}", fmt::join(names, ", "))));
    }
    return std::string(names.front());
}

// The PCE reads the values, as it does those of its file.
Json link_settings(std::span<const std::string> settings) {
    Json body = Json::object();
    for (const std::string& setting : settings) {
        const std::size_t equals = setting.find('=');
        const std::string key = setting.substr(0, equals);
        if (equals == std::string::npos || body.contains(key)) {
            throw UsageError(fmt::format("{:?}: expected KEY=VALUE, with each key once", setting));
        }
        std::istringstream value(setting.substr(equals + 1));
        body[key] = key == "srlgs" || key == "affinities" ? Json::array() : Json(value.str());
        for (std::string item; body[key].is_array() && std::getline(value, item, ',');) {
            body[key].push_back(item);
        }
    }
    return body;
}

}  // namespace

std::string show(const Options& options, const std::string& view, const std::string& name) {
    if (!name.empty() && view != "policies" && view != "multicast" && view != "routes") {
        throw UsageError("only policies, multicast and routes are shown by name");
    }
    const std::string target = "/v1/" + view + (name.empty() ? "" : '/' + percent_encode(name));
    return options.json ? rows_as_json(options, target) : rows_for_people(options, target, view);
}

std::string set_port(const Options& options, const std::string& name, bool enabled) {
    const Answer port = ask(
        options, {"PUT", "/v1/ports/" + percent_encode(name), Json{{"enabled", enabled}}.dump()});
    Page page("ports");
    page.add(port.root());
    return options.json ? port.indented() : std::move(page).finish();
}

std::string set_join(const Options& options, const std::string& group, const std::string& source,
                     bool joined) {
    const std::string target =
        "/v1/joins/" + percent_encode(group) + (source.empty() ? "" : '/' + percent_encode(source));
    const Answer answer = ask(options, {joined ? "PUT" : "DELETE", target});
    return options.json ? answer.indented()
                        : printable(fmt::format("{} ({}, {}).", joined ? "Joined" : "Left",
                                                source.empty() ? "*" : source, group)) +
                              '\n';
}

std::string set_delegation(const Options& options, const std::string& name, bool delegated) {
    const Answer answer = ask(options, {"PUT", "/v1/delegations/" + percent_encode(name),
                                        Json{{"delegate", delegated}}.dump()});
    return options.json ? answer.indented()
                        : fmt::format("{} is {}.\n", printable(name),
                                      delegated ? "offered to the PCE" : "kept by the router");
}

std::string draw_topology(const Options& options, const std::optional<std::string>& highlight) {
    const Json topology = Json::parse(ask(options, {"GET", "/v1/topology"}).text());
    if (!highlight) {
        return drawing::svg(topology, nullptr);
    }
    const Answer plan = ask(options, {"GET", "/v1/plan"});
    const Json entry = Json::parse(find_entry(plan.root(), *highlight).serialized());
    return drawing::svg(topology, &entry);
}

std::string change_link(const Options& options, const std::vector<std::string>& words) {
    // From the end, since a node may be called "up".
    const auto verb = std::find_if(words.rbegin(), words.rend(), [](const std::string& word) {
                          return word == "up" || word == "down" || word == "set";
                      }).base();
    const std::ptrdiff_t names = verb - words.begin() - 1;
    const std::span settings(verb, words.end());
    if (names < 1 || names > 2 || (verb[-1] == "set") == settings.empty()) {
        throw UsageError("expected a link or its two nodes, and then up, down or set KEY=VALUE...");
    }
    const Json body = settings.empty() ? Json{{"up", verb[-1] == "up"}} : link_settings(settings);
    const std::string name = names == 1 ? words[0] : link_between(options, words[0], words[1]);
    const Answer link =
        change(options, {"PUT", "/v1/links/" + percent_encode(name), api::serialize(body)});
    return options.json ? link.indented() : show_links({link.root()});
}

std::string apply_file(const Options& options, const std::string& file) {
    const std::string origin = file == "-" ? "/dev/stdin" : file;
    const std::string text = config::read_text_file(origin);
    // JSON cannot carry other bytes than UTF-8, and they must not turn into others unnoticed.
    const config::Document checked(text, origin);
    const Answer answer = change(
        options, {"POST", "/v1/apply", api::serialize({{"origin", origin}, {"text", text}})});
    print_warnings(options, answer.root());
    const bool is_plan = answer.root()["policies"].is_list();  // of those entries, from a PCE
    return options.json ? answer.indented()
           : is_plan    ? show_plan(answer.root())
                        : describe_changes(answer.root());
}

std::string reload(const Options& options) {
    const Answer answer = change(options, {"POST", "/v1/reload"});
    print_warnings(options, answer.root());
    return options.json ? answer.indented() : describe_changes(answer.root());
}

std::string delete_entry(const Options& options, const std::string& kind, const std::string& name,
                         const std::string& headend) {
    if (name.empty()) {
        throw UsageError("the name is empty");
    }
    const bool is_lsp = kind == "policy" || kind == "multicast";
    if (!headend.empty() && !is_lsp) {
        throw UsageError("--headend goes with a policy or a tree");
    }
    const std::string list =
        kind == "policy" ? "/v1/policies/" : fmt::format("/v1/{}{}/", kind, is_lsp ? "" : "s");
    const Answer answer =
        change(options, {"DELETE", list + percent_encode(name) +
                                       (headend.empty() ? "" : '/' + percent_encode(headend))});
    return options.json ? answer.indented() : fmt::format("Deleted {}.\n", printable(name));
}

std::string reoptimize(const Options& options) {
    const Answer answer = change(options, {"POST", "/v1/reoptimize"});
    return options.json ? answer.indented() : "The PCE computes everything again.\n";
}

}  // namespace braid::cli
