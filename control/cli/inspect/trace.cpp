#include <algorithm>
#include <iostream>
#include <memory>

#include <fmt/format.h>

#include "control/cli/client.hpp"
#include "control/cli/inspect/commands.hpp"
#include "control/cli/inspect/request_options.hpp"
#include "control/cli/table.hpp"

namespace braid::cli::inspect {
namespace {

using Json = nlohmann::ordered_json;

void set_once(Json& flow, const std::string& key, const std::string& value) {
    if (flow.contains(key)) {
        throw UsageError(fmt::format("the {} is given twice", key));
    }
    flow[key] = value;
}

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

// A lone address is whichever is missing, and else the destination.
Json with_addresses(Json flow, const CLI::Option& first, const CLI::Option& second) {
    if (first) {
        const bool is_source = second || flow.contains("destination");
        set_once(flow, is_source ? "source" : "destination", first.as<std::string>());
    }
    if (second) {
        set_once(flow, "destination", second.as<std::string>());
    }
    split_port(flow, "source");
    split_port(flow, "destination");
    return flow;
}

std::string listed(const char* what, const Json& items) {
    std::string text;
    for (const Json& item : items) {
        text += (text.empty() ? fmt::format(", {} ", what) : ",") +
                (item.is_string() ? item.get<std::string>() : item.dump());
    }
    return text;
}

std::string departure_of(const Json& copy) {
    const Json& neighbor = copy.at("neighbor");
    const Json& vlan = copy.at("vlan");
    return fmt::format("on port {}{} to {}{}{}{}{}, {} bytes", copy.at("port").get<std::string>(),
                       vlan.is_null() ? "" : ", VLAN " + vlan.dump() + ',',
                       neighbor.is_null() ? "" : neighbor.get<std::string>() + " at ",
                       copy.at("mac").get<std::string>(), listed("labels", copy.at("labels")),
                       listed("SIDs", copy.at("sids")), listed("bits", copy.at("bits")),
                       copy.at("bytes").dump());
}

std::string text_of_trace(const Json& trace) {
    std::string text;
    const auto line = [&](const std::string& step, const std::string& words) {
        text += printable(fmt::format("{:<11}{}", step, words)) + '\n';
    };
    for (const Json& step : trace.at("steps")) {
        line(step.at("step"), step.at("text"));
    }
    for (const Json& copy : trace.at("sent")) {
        line("sent", departure_of(copy));
    }
    for (const auto& drop : trace.at("drops").items()) {
        line("dropped", drop.value() == 1
                            ? drop.key()
                            : fmt::format("{}, {} copies", drop.key(), drop.value().dump()));
    }
    return text;
}

}  // namespace

void add_trace(CLI::App& app, const Options& options) {
    CLI::App* command =
        app.add_subcommand("trace", "Show where a router would send a flow, and why");
    const CLI::Option* first = command->add_option("sender", "An address, or ADDRESS:PORT");
    const CLI::Option* second = command->add_option("receiver", "The same; it may stand alone");
    const auto flow = std::make_shared<RequestOptions>(command);
    flow->add("--source,--src,--from", "ADDRESS", "In place of the sender");
    flow->add("--destination,--dst,--to", "ADDRESS", "In place of the receiver");
    flow->add("-p,--protocol,--proto", "PROTOCOL", "A number, or tcp, udp (default), icmp...");
    flow->add("--source-port,--src-port,--sport", "N", "0 by default");
    flow->add("--destination-port,--dst-port,--dport", "N", "0 by default");
    flow->add("--flow-label", "N", "Of IPv6");
    flow->add("--ttl,--hop-limit", "N", "Of each header; 64 by default");
    flow->add("--size,--length", "BYTES", "Of the IP packet; 64 by default");
    flow->add_flag("--dont-fragment,--df", "Set IPv4's DF bit");
    flow->add_flag("--fragment", "It is a fragment, whose ports are not hashed");
    flow->add("-i,--port,--in-port,--in,--ingress", "NAME",
              "Where it arrives (default: the source's subnet, else the first port)");
    flow->add_list("-l,--labels,--label", "N,...", "The incoming label stack, outermost first");
    flow->add_list("--bits", "N,...", "It arrives under a BIER header with these bits");
    flow->add("--sub-domain", "N", "Of that header; by default the first");
    flow->add("--entropy", "N", "Of that header");
    flow->add("--frame", "HEX", "A whole Ethernet frame, in place of the description");
    command->callback([&options, flow, first, second] {
        const Json answer =
            ask_router(options, "/v1/trace", with_addresses(flow->body(), *first, *second));
        std::cout << (options.json ? answer.dump(2) + '\n' : text_of_trace(answer));
    });
}

}  // namespace braid::cli::inspect
