#include <iostream>
#include <limits>
#include <map>
#include <memory>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "control/cli/client.hpp"
#include "control/cli/commands.hpp"
#include "control/cli/decode/command.hpp"
#include "control/cli/files.hpp"
#include "control/cli/inspect/commands.hpp"
#include "control/cli/lab/command.hpp"
#include "control/cli/show/views.hpp"
#include "control/cli/top/command.hpp"
#include "control/config/error.hpp"

namespace braid::cli {
namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

// One of `words`, in the singular or the plural.
CLI::Option* add_noun(CLI::App& command, const char* name, const std::vector<std::string>& words) {
    const auto stem = [](std::string word) {
        static const std::map<std::string, std::string> others{{"policies", "policy"},
                                                               {"neighbour", "neighbor"},
                                                               {"neighbours", "neighbor"},
                                                               {"tree", "multicast"},
                                                               {"trees", "multicast"}};
        if (const auto other = others.find(word); other != others.end()) {
            return other->second;
        }
        word.resize(word.size() - (word.ends_with('s') ? 1 : 0));
        return word;
    };
    return command.add_option(name)->required()->transform(CLI::IsMember(words, stem));
}

void add_show(CLI::App& app, const Options& options) {
    CLI::App* command = app.add_subcommand("show", "Show what the daemon holds");
    const CLI::Option* view = add_noun(*command, "what", view_names());
    CLI::Option* name =
        command->add_option("name", "Only this policy or tree, or the route to this destination");
    CLI::Option* svg =
        command->add_option("--svg", "Draw the topology, to FILE or to standard output")
            ->type_name("FILE")
            ->expected(0, 1)
            ->excludes(name);
    const CLI::Option* highlight =
        command->add_option("--highlight", "Draw this policy's or tree's paths")
            ->type_name("NAME")
            ->needs(svg);
    command->callback([&options, view, name, svg, highlight] {
        if (!*svg) {
            std::cout << show(options, view->as<std::string>(), name->as<std::string>());
            return;
        }
        if (view->as<std::string>() != "topology") {
            throw UsageError("--svg goes with `show topology`");
        }
        const std::string picture = draw_topology(
            options, *highlight ? std::optional(highlight->as<std::string>()) : std::nullopt);
        if (const auto file = svg->as<std::string>(); file.empty() || file == "-") {
            std::cout << picture;
        } else {
            write_file(file, picture);
        }
    });
}

void add_top(CLI::App& app, const Options& options) {
    CLI::App* command = app.add_subcommand(
        "top", "Watch a router's rates, and each path's wanted and measured share");
    const auto schedule = std::make_shared<top::Schedule>();
    const std::map<std::string, double> seconds_in{{"ms", 0.001}, {"s", 1}, {"m", 60}};
    command->add_option("-i,--interval", schedule->interval, "Seconds, or with a unit: ms, s or m")
        ->type_name("TIME")
        ->transform(CLI::AsNumberWithUnit(seconds_in).description(""))
        ->check(CLI::Range(0.01, 86400.0).description(""))
        ->capture_default_str();
    command->add_option("-n,--count", schedule->rounds, "Stop after this many rounds")
        ->type_name("N")
        ->check(CLI::Range(1, std::numeric_limits<int>::max()).description(""));
    command->callback([&options, schedule] { top::run(options, *schedule); });
}

void add_pce_changes(CLI::App& app, const Options& options) {
    CLI::App* link =
        app.add_subcommand("link", "Fail, restore or change a link of the PCE's topology");
    const CLI::Option* words =
        link->add_option("words", "NAME or A B; then up, down or set KEY=VALUE...")
            ->required()
            ->expected(1, -1)
            ->allow_extra_args();
    link->callback([&options, words] { std::cout << change_link(options, words->results()); });

    app.add_subcommand("reoptimize", "Have the PCE compute all its paths and trees again")
        ->callback([&options] { std::cout << reoptimize(options); });
}

void add_changes(CLI::App& app, const Options& options) {
    CLI::App* apply =
        app.add_subcommand("apply", "Add or replace the entries of a file, all or nothing");
    const CLI::Option* file = apply->add_option("file", "Or - for standard input")->required();
    apply->callback(
        [&options, file] { std::cout << apply_file(options, file->as<std::string>()); });

    CLI::App* remove = app.add_subcommand("delete", "Delete one entry");
    const CLI::Option* kind =
        add_noun(*remove, "kind", {"policy", "multicast", "route", "label", "neighbor"});
    const CLI::Option* name =
        remove->add_option("name", "Or a route's prefix, or an incoming label")->required();
    const CLI::Option* headend =
        remove->add_option("--headend,--ingress", "Whose, if several have that name")
            ->type_name("NODE");
    remove->callback([&options, kind, name, headend] {
        std::cout << delete_entry(options, kind->as<std::string>(), name->as<std::string>(),
                                  headend->as<std::string>());
    });

    app.add_subcommand("reload", "Have the daemon read its file again, and change what differs")
        ->callback([&options] { std::cout << reload(options); });
}

void add_lab(CLI::App& app, const Options& options) {
    CLI::App* command = app.add_subcommand("lab", "Run a topology on this machine")
                            ->require_subcommand(1)
                            ->add_subcommand("generate", "Write a router's file for each node");
    const CLI::Option* file = command->add_option("pce-config")->required();
    const CLI::Option* folder = command->add_option("dir")->required();
    const CLI::Option* mtu = command->add_option("--mtu", "Of the customer ports")
                                 ->type_name("BYTES")
                                 ->check(CLI::Range(68, 15000))
                                 ->default_str("1500");
    command->callback([&options, file, folder, mtu] {
        std::cout << lab::generate({file->as<std::string>(), folder->as<std::string>(),
                                    mtu->as<unsigned>(), options.json});
    });
}

void add_port(CLI::App& app, const Options& options) {
    CLI::App* command = app.add_subcommand("port", "Set a port's administrative state");
    const CLI::Option* name = command->add_option("name")->required();
    const CLI::Option* state =
        command->add_option("state")->required()->check(CLI::IsMember({"up", "down"}));
    command->callback([&options, name, state] {
        std::cout << set_port(options, name->as<std::string>(), state->as<std::string>() == "up");
    });
}

void add_join(CLI::App& app, const Options& options, bool joined) {
    CLI::App* command = joined ? app.add_subcommand("join", "Ask the PCE for a multicast group")
                               : app.add_subcommand("leave", "Give up a multicast group");
    const CLI::Option* group = command->add_option("group")->required();
    const CLI::Option* source =
        command->add_option("--source", "Only from this source")->type_name("ADDRESS");
    command->callback([&options, group, source, joined] {
        std::cout << set_join(options, group->as<std::string>(), source->as<std::string>(), joined);
    });
}

void add_delegation(CLI::App& app, const Options& options, bool delegated) {
    CLI::App* command = delegated
                            ? app.add_subcommand("delegate", "Hand a configured LSP to the PCE")
                            : app.add_subcommand("revoke", "Take a configured LSP back");
    const CLI::Option* name = command->add_option("name")->required();
    command->callback([&options, name, delegated] {
        std::cout << set_delegation(options, name->as<std::string>(), delegated);
    });
}

void add_decode(CLI::App& app, const Options& options, int& status) {
    CLI::App* command =
        app.add_subcommand("decode", "Print the PCEP in raw bytes, hex, pcap or pcapng");
    const CLI::Option* file = command->add_option("file", "Or - for standard input")->required();
    const CLI::Option* draft =
        command->add_option("--multipath-draft", "The multipath draft's revision")
            ->check(CLI::IsMember({"3", "03", "4", "04"}).description("3|4"))
            ->default_str("4");
    const CLI::Option* form =
        command
            ->add_option("--bier-form",
                         "How BitPositions are spelled (default: as the Open says, else a guess)")
            ->check(CLI::IsMember({"si8", "si16", "si24", "number"}));
    const CLI::Option* length =
        command->add_option("--bitstring-length", "The BSL of an SI form")
            ->check(CLI::IsMember({"64", "128", "256", "512", "1024", "2048", "4096"}));
    const CLI::Option* code_points =
        command->add_option("--code-point", "One of `bier-code-points`; may be repeated")
            ->type_name("NAME=NUMBER")
            ->take_all();
    command->callback([=, &options, &status] {
        DecodeOptions decoding{.multipath_draft =
                                   draft->as<std::string>().ends_with('3') ? 3U : 4U};
        if (*form) {
            const auto name = form->as<std::string>();
            decoding.si_bits = name == "number" ? 0 : std::stoi(name.substr(2));
        }
        if (*length) {
            decoding.bitstring_length = std::stoi(length->as<std::string>());
        }
        for (const std::string& setting : code_points->results()) {
            set_code_point(decoding.code_points, setting);
        }
        status = decode(file->as<std::string>(), decoding, options.json) ? kDone : kBadUsage;
    });
}

int run(int argc, char** argv) {
    CLI::App app("Inspect and control braid-router and braid-pce, and decode PCEP", "braidctl");
    app.fallthrough();
    app.require_subcommand(0, 1);
    Options options;
    app.add_option("-s,--socket", options.socket,
                   "The daemon's API socket (default: $BRAID_SOCKET, or the only daemon's)")
        ->type_name("PATH");
    app.add_flag("-j,--json", options.json, "Print JSON instead of tables");
    app.add_option("--timeout", options.timeout, "How long to wait for the answer")
        ->type_name("SECONDS")
        ->check(CLI::Range(0.001, 86400.0).description(""))
        ->capture_default_str();
    app.set_version_flag("--version", "braidctl " BRAID_VERSION);

    int status = kDone;
    add_show(app, options);
    add_top(app, options);
    inspect::add_trace(app, options);
    inspect::add_capture(app, options);
    add_port(app, options);
    for (const bool wanted : {true, false}) {
        add_join(app, options, wanted);
    }
    for (const bool wanted : {true, false}) {
        add_delegation(app, options, wanted);
    }
    add_changes(app, options);
    add_pce_changes(app, options);
    add_lab(app, options);
    add_decode(app, options, status);

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? kDone : kBadUsage;
    }
    if (app.get_subcommands().empty()) {
        std::cerr << app.help();
        return kBadUsage;
    }
    if (!std::cout.flush()) {
        throw std::runtime_error("cannot write to standard output");
    }
    return status;
}

}  // namespace
}  // namespace braid::cli

int main(int argc, char** argv) {
    using namespace braid::cli;
    try {
        return run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << "braidctl: " << error.what() << '\n';
        const bool is_bad_input = dynamic_cast<const UsageError*>(&error) != nullptr ||
                                  dynamic_cast<const braid::config::Error*>(&error) != nullptr;
        return is_bad_input ? kBadUsage : kFailed;
    }
}
