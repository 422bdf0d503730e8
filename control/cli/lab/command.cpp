#include "control/cli/lab/command.hpp"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <set>

#include <fmt/format.h>

#include "control/cli/client.hpp"
#include "control/cli/files.hpp"
#include "control/cli/lab/router_file.hpp"
#include "control/cli/table.hpp"
#include "control/config/assignment.hpp"
#include "control/config/value.hpp"

namespace braid::cli::lab {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;
using config::json_string;

// Version 2.4, a snap length of 262,144, and Ethernet.
constexpr auto kEmptyCapture = "\xd4\xc3\xb2\xa1\2\0\4\0\0\0\0\0\0\0\0\0\0\0\4\0\1\0\0\0"sv;
constexpr std::size_t kMaxListedPolicies = 20;

std::string file_of(const Router& router) {
    return router.stem + ".yaml";
}

bool is_generated(const fs::path& file) {
    std::string start(kFileMark.size(), '\0');
    return fs::is_regular_file(fs::symlink_status(file)) &&
           std::ifstream(file).read(start.data(), std::ssize(start)) && start == kFileMark;
}

bool is_there(const fs::path& file) {
    return fs::exists(fs::symlink_status(file));
}

// A router empties its output capture as it starts; one beside an input capture is a lab's.
void check_folder(const fs::path& folder, const Design& design) {
    for (const fs::path& each : {folder, folder / kCaptureFolder}) {
        if (is_there(each) && !fs::is_directory(each)) {
            throw UsageError(fmt::format("{:?} is not a folder", each.string()));
        }
    }
    const auto refuse = [](const fs::path& file) {
        throw UsageError(fmt::format("will not overwrite {:?}, which `lab generate` did not write",
                                     file.string()));
    };
    for (const Router& router : design.routers) {
        if (const fs::path file = folder / file_of(router); is_there(file) && !is_generated(file)) {
            refuse(file);
        }
        if (is_there(folder / output_capture(router)) &&
            !is_there(folder / input_capture(router))) {
            refuse(folder / output_capture(router));
        }
    }
}

void write_files(const config::PceConfig& config, const Design& design, const fs::path& folder) {
    fs::create_directories(folder / kCaptureFolder);
    std::set<fs::path> written;
    for (config::NodeIndex i = 0; i < design.routers.size(); ++i) {
        const Router& router = design.routers[i];
        const fs::path& file = *written.insert(folder / file_of(router)).first;
        if (config.topology.nodes[i].md5_key) {
            write_file(file, kFileMark);
            fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
        }
        write_file(file, router_file(config, design, i));
        if (!is_there(folder / input_capture(router))) {
            write_file(folder / input_capture(router), kEmptyCapture);
        }
    }
    // Those of nodes that the topology no longer has would still be started.
    for (const fs::path& file : fs::directory_iterator(folder)) {
        if (file.extension() == ".yaml" && !written.contains(file) && is_generated(file) &&
            is_there(folder / input_capture({.stem = file.stem()}))) {
            fs::remove(file);
        }
    }
}

void warn(const config::PceConfig& config, const Design& design) {
    if (config.listen.tls) {
        std::cerr << "braidctl: the PCE requires TLS; add `tls` to each router's `pcep.pces`\n";
    }
    for (config::NodeIndex i = 0; i < design.routers.size(); ++i) {
        const config::Node& node = config.topology.nodes[i];
        if (node.rsvp && std::ranges::any_of(design.routers[i].steering, [](const Steering& each) {
                return each.candidate->setup == model::Setup::rsvp_te &&
                       each.candidate->paths.empty();
            })) {
            std::cerr << fmt::format(
                "braidctl: node {:?} needs `rsvp: false`: a Braid router signals none\n",
                node.name);
        }
    }
    const auto far = std::ranges::find_if(design.routers, [](const Router& router) {
        return !router.source.is_ipv4_loopback() && router.source.to_string() != "::1";
    });
    if (far != design.routers.end()) {
        std::cerr << "braidctl: this machine must have the nodes' own addresses, such as "
                  << far->source.to_string() << ", unless the PCE listens on 127.0.0.1\n";
    }
}

std::string list_of(const std::vector<model::Prefix>& prefixes, std::string_view quote) {
    std::string text;
    for (const model::Prefix& prefix : prefixes) {
        text += fmt::format("{0}{1}{2}{1}", text.empty() ? "" : ", ", quote, prefix.to_string());
    }
    return text;
}

std::string summary_json(const config::Topology& topology, const Design& design) {
    std::vector<std::string> rows;
    for (config::NodeIndex i = 0; i < design.routers.size(); ++i) {
        const Router& router = design.routers[i];
        std::vector<std::string> policies;
        for (const Steering& steering : router.steering) {
            policies.push_back(fmt::format(R"({{"name": {}, "prefixes": [{}]}})",
                                           json_string(steering.candidate->name),
                                           list_of(steering.prefixes, "\"")));
        }
        rows.push_back(fmt::format(
            R"(  {{"name": {}, "file": {}, "api": {}, "input": {}, "output": {}, "prefixes": [{}], "policies": [{}]}})",
            json_string(topology.nodes[i].name), json_string(file_of(router)),
            json_string(api_socket(router)), json_string(input_capture(router)),
            json_string(output_capture(router)), list_of(router.prefixes, "\""),
            fmt::join(policies, ", ")));
    }
    return fmt::format("[\n{}\n]\n", fmt::join(rows, ",\n"));
}

std::string summary(const Request& request, const config::Topology& topology,
                    const Design& design) {
    Table table({"POLICY", "ROUTER", "TAKES PACKETS TO"});
    std::size_t count = 0;
    for (const Router& router : design.routers) {
        for (const Steering& steering : router.steering) {
            if (++count <= kMaxListedPolicies) {
                table.add_row(
                    {{steering.candidate->name}, {router.stem}, {list_of(steering.prefixes, "")}});
            }
        }
    }
    std::string text =
        printable(fmt::format("Wrote {} routers with {} links to {}", design.routers.size(),
                              topology.links.size(), request.folder.string())) +
        '\n';
    text += count > 0 ? '\n' + table.to_string() : "";
    if (count > kMaxListedPolicies) {
        text += fmt::format("and {} more, which --json lists\n", count - kMaxListedPolicies);
    }
    return text;
}

}  // namespace

std::string generate(const Request& request) {
    const config::PceConfig config = config::read_pce_config(request.pce_file);
    if (config.topology.nodes.empty()) {
        throw UsageError(
            fmt::format("{:?} has no topology to make a lab of", request.pce_file.string()));
    }
    if (request.folder.empty()) {
        throw UsageError("the folder's name is empty");
    }
    fs::path folder = fs::weakly_canonical(fs::absolute(request.folder));
    folder = folder.has_filename() ? folder : folder.parent_path();
    const Design design = design_lab(config, folder, request.mtu);
    check_folder(request.folder, design);
    write_files(config, design, request.folder);
    warn(config, design);
    return request.json ? summary_json(config.topology, design)
                        : summary(request, config.topology, design);
}

}  // namespace braid::cli::lab
