// Any text as a router's file, a PCE's file, what `apply` gives either, or a change to a link. The
// first byte says which.

#include "control/config/error.hpp"
#include "control/config/pce_config.hpp"
#include "control/config/router_change.hpp"
#include "tests/fuzz/inputs.hpp"

namespace braid::fuzz {
namespace {

// A PCE stores an entry as its definition, and must be able to read that after a restart.
void check_stored(const std::string& list, const auto& entries, const config::Topology& topology) {
    for (const auto& entry : entries) {
        try {
            config::read_entries("{\"" + list + "\": [" + entry.definition + "]}", "stored",
                                 topology);
        } catch (const config::Error& error) {
            require(false, error.what());
        }
    }
}

void read(char kind, std::string_view text, const std::string& file) {
    static const config::Topology topology =
        config::read_pce_config(scratch().copy("braid-pce.yaml")).topology;
    static const config::RouterConfig running =
        config::read_router_config(scratch().copy("braid-router.yaml"));
    if (kind == 'a') {
        const config::Entries entries = config::read_entries(text, file, topology);
        check_stored("policies", entries.policies, topology);
        check_stored("multicast", entries.multicast, topology);
    } else if (kind == 'c') {
        config::check_no_restart(running, config::read_router_change(text, file, running).next);
    } else if (kind == 'l') {
        config::read_link_change(text, topology.links.front());
    } else if (kind == 'p') {
        config::read_pce_config(file);
    } else {
        config::check_no_restart(running, config::read_router_config(file));
    }
}

void run(char kind, std::string_view text) {
    static const std::string network = scratch().write("net.json", R"({
        "graph": {"demands": {"A": {"B": 5}}},
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": 2, "name": "C"}],
        "links": [{"source": "A", "target": "B"}, {"source": "B", "target": 2, "capacity": 9}]})");
    const std::string file = scratch().write("file.yaml", text);
    try {
        read(kind, text, file);
    } catch (const config::Error& error) {
        check_refusal(error.what(), kind == 'l' ? "request" : scratch().path(""));
    } catch (const config::Conflict& conflict) {
        check_refusal(conflict.what(), "");
    }
}

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (const std::string_view input = braid::fuzz::as_chars(data, size); !input.empty()) {
        braid::fuzz::run(input.front(), input.substr(1));
    }
    return 0;
}
