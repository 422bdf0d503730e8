#include "control/pcep/convert/flowspec.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::pcep {
namespace {

// An FS-ID is unique only among those of its speaker.
auto find(auto& flowspecs, const std::string& speaker, std::uint32_t id) {
    return std::ranges::find_if(flowspecs, [&](const model::Flowspec& flowspec) {
        return flowspec.id == id && flowspec.speaker == speaker;
    });
}

FlowspecObject object_for(const model::Flowspec& flowspec) {
    return {.id = flowspec.id,
            .family = flowspec.destination.address.family(),
            .speaker = flowspec.speaker};
}

}  // namespace

void read_flowspecs(const LspEntry& entry, Flowspecs& flowspecs) {
    for (const FlowspecObject& object : entry.flowspecs) {
        const auto present = find(flowspecs, object.speaker, object.id);
        if (object.remove) {
            if (present == flowspecs.end()) {
                throw Error(Fault::unknown_flow,
                            fmt::format("the LSP has no flowspec {}", object.id));
            }
            flowspecs.erase(present);
            continue;
        }
        if (!object.filter->destination || !object.filter->others.empty()) {
            throw Error(Fault::unsupported_flow,
                        fmt::format("flowspec {} is not just a destination prefix", object.id));
        }
        (present != flowspecs.end() ? *present : flowspecs.emplace_back()) = {
            object.speaker, object.id, *object.filter->destination, object.as_route};
    }
}

void write_flowspecs(LspEntry& entry, const Flowspecs& flowspecs) {
    for (const model::Flowspec& flowspec : flowspecs) {
        FlowspecObject& object = entry.flowspecs.emplace_back(object_for(flowspec));
        object.as_route = flowspec.as_route;
        object.filter = {.destination = flowspec.destination};
    }
}

void write_removed_flowspecs(LspEntry& entry, const Flowspecs& old, const Flowspecs& flowspecs) {
    for (const model::Flowspec& flowspec : old) {
        if (find(flowspecs, flowspec.speaker, flowspec.id) == flowspecs.end()) {
            entry.flowspecs.emplace_back(object_for(flowspec)).remove = true;
        }
    }
}

std::size_t signaled_size(const Flowspecs& flowspecs) {
    constexpr std::size_t kFixed = 32;  // the object, three TLV headers, lengths and padding
    std::size_t size = 0;
    for (const model::Flowspec& flowspec : flowspecs) {
        size += kFixed + flowspec.speaker.size() + flowspec.destination.address.bytes().size();
    }
    return size;
}

}  // namespace braid::pcep
