#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "dataplane/host/messages.hpp"
#include "dataplane/stages/stage.hpp"
#include "dataplane/tables/bift.hpp"

namespace braid::runtime {

// What the stages did with one frame in a dry run.
struct Journey {
    using Bytes = std::vector<std::uint8_t>;

    // The packet as a stage got it.
    struct Visit {
        stages::Stage stage{};
        Bytes bytes;  // from the header that the stage reads
        // For srv6_input and forward.
        tables::TargetId target = tables::kNoRoute;
        std::uint32_t hash = 0;  // for forward and bier_impose
        // For bier_impose: that of the flow's tree, if it has one.
        tables::CounterId tree = tables::kNoCounter;
        // For bier_replicate: an SI or LabelEntry::kMultiSet, in this table.
        const tables::Bift* bift = nullptr;
        unsigned set = 0;
    };

    std::vector<Visit> visits;
    std::vector<std::pair<tables::PortId, Bytes>> sent;
    std::vector<std::pair<std::string_view, std::uint64_t>> drops;  // the causes that occurred
    std::vector<host::Exception> exceptions;
};

}  // namespace braid::runtime
