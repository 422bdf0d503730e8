// Any text as a router's file, a PCE's file, what `apply` gives a PCE, or a change to a link. The
// first byte says which.

#include "control/config/document.hpp"
#include "control/config/error.hpp"
#include "control/config/pce_config.hpp"
#include "tests/fuzz/inputs.hpp"

namespace braid::fuzz {
namespace {

using config::Document;

// An input may name files, but only those of the scratch folder.
bool names_other_folders(const Document& document, const Document::Child& child) {
    if (child.value.kind != Document::Kind::scalar) {
        return !document.text_of(child.key).starts_with("x-") &&
               std::ranges::any_of(document.children_of(child.value), [&](const auto& inner) {
                   return names_other_folders(document, inner);
               });
    }
    const std::string_view key = document.text_of(child.key);
    return (key == "file" || key == "certificate" || key == "key" || key == "ca" || key == "crl") &&
           document.text_of(child.value).find('/') != std::string_view::npos;
}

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
        config::read_pce_config(BRAID_FUZZ_FOLDER "/braid-pce.yaml").topology;
    if (kind == 'a') {
        const config::Entries entries = config::read_entries(text, file, topology);
        check_stored("policies", entries.policies, topology);
        check_stored("multicast", entries.multicast, topology);
    } else if (kind == 'l') {
        config::read_link_change(text, topology.links.front());
    } else if (const Document document(file); !names_other_folders(document, document.root())) {
        if (kind == 'p') {
            config::read_pce_config(file);
        } else {
            config::read_router_config(file);
        }
    }
}

void run(char kind, std::string_view text) {
    static const Scratch scratch;
    static const std::string network = scratch.write("net.json", R"({
        "graph": {"demands": {"A": {"B": 5}}},
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": 2, "name": "C"}],
        "links": [{"source": "A", "target": "B"}, {"source": "B", "target": 2, "capacity": 9}]})");
    const std::string file = scratch.write("file.yaml", text);
    try {
        read(kind, text, file);
    } catch (const config::Error& error) {
        check_refusal(error.what(), kind == 'l' ? "request" : scratch.path(""));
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
