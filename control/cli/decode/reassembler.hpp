#pragma once

#include <map>
#include <optional>
#include <utility>

#include "control/cli/decode/frames.hpp"
#include "control/model/address.hpp"

namespace braid::cli {

// Puts TCP segments back in order, however they were reordered, repeated or overlapped.
class Reassembler {
public:
    struct Endpoint {
        model::IpAddress address;
        std::uint16_t port = 0;

        auto operator<=>(const Endpoint&) const = default;
    };

    void add(const Endpoint& from, const Endpoint& to, std::uint32_t sequence, bool syn,
             ByteSpan payload, const Packet& packet);

    std::vector<Stream> finish();

private:
    struct Segment {
        std::int64_t position = 0;  // its sequence number, unwrapped
        Bytes payload;
        Packet packet;
    };
    struct Flow {
        Endpoint from;
        Endpoint to;
        std::optional<std::int64_t> start;  // known from a SYN
        std::int64_t last_position = 0;
        std::vector<Segment> segments;
    };

    static std::vector<Run> assemble(Flow& flow);

    std::vector<Flow> flows_;
    std::map<std::pair<Endpoint, Endpoint>, std::size_t> current_;  // ports get used again
};

}  // namespace braid::cli
