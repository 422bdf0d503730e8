#include <algorithm>
#include <array>
#include <iostream>
#include <memory>

#include <fmt/format.h>

#include "control/api/routes.hpp"
#include "control/cli/client.hpp"
#include "control/cli/inspect/commands.hpp"
#include "control/cli/inspect/request_options.hpp"
#include "control/cli/table.hpp"

namespace braid::cli::inspect {
namespace {

using api::Json;

constexpr std::array kProtocolWords{"tcp", "udp", "sctp", "icmp", "icmp6", "icmpv6", "gre", "esp"};

// 192.0.2.1:80 and [2001:db8::1]:80 name a port too.
void split_port(Json& flow, const std::string& key) {
    std::string address = flow.value(key, "");
    const std::size_t colon = address.rfind(':');
    if (address.find("]:") != address.npos || std::ranges::count(address, ':') == 1) {
        set_once(flow, key + "-port", address.substr(colon + 1));
        flow[key] = address = address.substr(0, colon);
    }
    if (address.starts_with('[') && address.ends_with(']')) {
        flow[key] = address.substr(1, address.size() - 2);
    }
}

bool is_list_key(const std::string& key) {
    return key == "labels" || key == "sids" || key == "bits";
}

// Of two, the first is the source's. A lone one is whichever is missing, and else the
// destination's.
void set_ends(Json& flow, const std::vector<std::string>& values, const std::string& suffix) {
    if (values.size() > 2) {
        throw UsageError(fmt::format("{:?} is one too many; a flow has two ends", values[2]));
    }
    if (!values.empty()) {
        const bool is_source = values.size() == 2 || flow.contains("destination" + suffix);
        set_once(flow, (is_source ? "source" : "destination") + suffix, values.front());
    }
    if (values.size() == 2) {
        set_once(flow, "destination" + suffix, values.back());
    }
}

// Words are addresses, ports, a protocol, or options without their dashes: `from A`, `dport=80`.
Json with_words(const RequestOptions& options, const std::vector<std::string>& words) {
    Json flow = options.body();
    std::vector<std::string> addresses, ports;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const std::string& word = words[i];
        const std::size_t equals = word.find('=');
        if (const auto key = options.key_of(word.substr(0, equals))) {
            if (equals == word.npos && i + 1 == words.size()) {
                throw UsageError(fmt::format("a value must follow {:?}", word));
            }
            const std::string value = equals != word.npos ? word.substr(equals + 1) : words[++i];
            set_once(flow, *key,
                     is_list_key(*key) ? Json(CLI::detail::split(value, ',')) : Json(value));
        } else if (equals != word.npos) {
            throw UsageError(fmt::format("{:?} is no option of trace", word.substr(0, equals)));
        } else if (word.find_first_not_of("0123456789") == word.npos) {
            ports.push_back(word);
        } else if (word.find_first_of(".:") != word.npos) {
            addresses.push_back(word);
        } else if (std::ranges::count(kProtocolWords, CLI::detail::to_lower(word)) > 0) {
            set_once(flow, "protocol", word);
        } else {
            throw UsageError(fmt::format("{:?} is no address, port or protocol", word));
        }
    }
    if (!ports.empty() && (flow.contains("labels") || flow.contains("bits"))) {
        throw UsageError(fmt::format(
            "{:?} stands alone; join a list with commas, and give ports by --sport and --dport",
            ports.front()));
    }
    if (flow.empty() && addresses.empty()) {
        throw UsageError("describe a flow, as in: trace 198.51.100.9:5000 203.0.113.7:80");
    }
    set_ends(flow, addresses, "");
    set_ends(flow, ports, "-port");
    split_port(flow, "source");
    split_port(flow, "destination");
    return flow;
}

std::string departure_of(JsonView copy) {
    const auto between = [copy](const char* before, const char* key, const char* after = "") {
        const std::string text = copy[key].text();
        return text.empty() ? text : before + text + after;
    };
    return fmt::format("on port {}{} to {}{}{}{}{}, {} bytes", copy["port"].string(),
                       between(", VLAN ", "vlan", ","), between("", "neighbor", " at "),
                       copy["mac"].string(), between(", labels ", "labels"),
                       between(", SIDs ", "sids"), between(", bits ", "bits"),
                       copy["bytes"].count());
}

std::string text_of_trace(JsonView trace) {
    std::string text;
    const auto line = [&](std::string_view step, std::string_view words) {
        text += printable(fmt::format("{:<11}{}", step, words)) + '\n';
    };
    for (const JsonView step : trace["steps"].items()) {
        line(step["step"].string(), step["text"].string());
    }
    for (const JsonView copy : trace["sent"].items()) {
        line("sent", departure_of(copy));
    }
    for (const auto& [cause, copies] : trace["drops"].members()) {
        line("dropped", copies.count() == 1 ? std::string(cause)
                                            : fmt::format("{}, {} copies", cause, copies.count()));
    }
    return text;
}

}  // namespace

void add_trace(CLI::App& app, const Options& options) {
    CLI::App* command =
        app.add_subcommand("trace", "Show where a router would send a flow, and why");
    const CLI::Option* words =
        command->add_option("flow", "[PROTOCOL] [SOURCE[:PORT]] DESTINATION[:PORT]")
            ->expected(0, -1)
            ->allow_extra_args();
    command->footer(
        "Examples:\n"
        "    braidctl trace 203.0.113.7\n"
        "    braidctl trace tcp 198.51.100.9:5000 203.0.113.7:80\n"
        "    braidctl trace --labels 16001,24100 --port p1\n"
        "    braidctl trace --src 198.51.100.9 --group 232.1.1.1");
    const auto flow = std::make_shared<RequestOptions>(command);
    flow->add("--source,--src,--from", "ADDRESS", "By default an address for documentation");
    flow->add("--destination,--dst,--dest,--to,--group", "ADDRESS", "Or a multicast group");
    flow->add("-p,--protocol,--proto", "PROTOCOL", "A number, or tcp, udp (default), icmp...");
    flow->add("--source-port,--src-port,--sport", "N", "0 by default");
    flow->add("--destination-port,--dst-port,--dport", "N", "0 by default");
    flow->add("--flow-label", "N", "Of the outer IPv6 header");
    flow->add("--ttl,--hop-limit", "N", "Of each header; 64 by default");
    flow->add("--size,--length", "BYTES", "Of the IP packet; 64 by default");
    flow->add_flag("--dont-fragment,--df", "Set IPv4's DF bit");
    flow->add_flag("--fragment", "It is a fragment, whose ports are not hashed");
    flow->add("-i,--port,--in-port,--in,--ingress,--interface", "NAME",
              "Where it arrives (default: the source's subnet, else the first port)");
    flow->add_list("-l,--labels,--label", "N,...", "The incoming label stack, outermost first");
    flow->add_list("--sids,--segments", "SID,...",
                   "It arrives in an SRv6 tunnel with these segments ahead, the active one first");
    flow->add("--tunnel-source", "ADDRESS", "Of that tunnel");
    flow->add_list("--bits", "N,...", "It arrives under a BIER header with these bits");
    flow->add("--sub-domain", "N", "Of that header; by default the first");
    flow->add("--entropy", "N", "Of that header");
    flow->add("--frame", "HEX", "A whole Ethernet frame, in place of the description");
    command->callback([&options, flow, words] {
        const Answer answer = ask(
            options, {"POST", "/v1/trace", api::serialize(with_words(*flow, words->results()))});
        std::cout << (options.json ? answer.indented() : text_of_trace(answer.root()));
    });
}

}  // namespace braid::cli::inspect
