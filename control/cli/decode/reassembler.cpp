#include "control/cli/decode/reassembler.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/model/tcp_address.hpp"

namespace braid::cli {
namespace {

std::string to_string(const Reassembler::Endpoint& end) {
    const std::string address = end.address.to_string();
    return fmt::format("{}:{}", end.address.is_ipv4() ? address : '[' + address + ']', end.port);
}

// The position nearest to `near` that has this sequence number.
std::int64_t unwrap(std::uint32_t sequence, std::int64_t near) {
    return near + static_cast<std::int32_t>(sequence - static_cast<std::uint32_t>(near));
}

}  // namespace

void Reassembler::add(const Endpoint& from, const Endpoint& to, std::uint32_t sequence, bool syn,
                      ByteSpan payload, const Packet& packet) {
    sequence += syn ? 1 : 0;
    const auto [current, is_new] = current_.try_emplace({from, to});
    const auto is_same_syn = [sequence](const Flow& flow) {
        return flow.start && static_cast<std::uint32_t>(*flow.start) == sequence;
    };
    if (is_new || (syn && !is_same_syn(flows_[current->second]))) {
        current->second = flows_.size();
        flows_.push_back(
            {from, to, syn ? std::optional<std::int64_t>(sequence) : std::nullopt, sequence});
    }
    Flow& flow = flows_[current->second];
    if (!payload.empty()) {
        flow.last_position = unwrap(sequence, flow.last_position);
        flow.segments.push_back({flow.last_position, {payload.begin(), payload.end()}, packet});
    }
}

std::vector<Run> Reassembler::assemble(Flow& flow) {
    std::ranges::stable_sort(flow.segments, {}, &Segment::position);
    const std::int64_t start = flow.start.value_or(flow.segments.front().position);
    std::vector<Run> runs;
    std::int64_t next = start;
    Packet latest;
    // Of the segments that start at or before `next`, the first in the capture counts.
    std::map<std::size_t, const Segment*> begun;
    for (auto waiting = flow.segments.begin(); waiting != flow.segments.end() || !begun.empty();) {
        if (begun.empty()) {
            next = std::max(next, waiting->position);
        }
        for (; waiting != flow.segments.end() && waiting->position <= next; ++waiting) {
            begun.emplace(waiting->packet.number, &*waiting);
        }
        const Segment& segment = *begun.extract(begun.begin()).mapped();
        const std::int64_t fresh = segment.position + std::ssize(segment.payload) - next;
        if (fresh <= 0) {
            continue;
        }
        const std::size_t offset = next - start;
        if (runs.empty() || runs.back().offset + runs.back().bytes.size() != offset) {
            runs.push_back({.offset = offset});
        }
        Run& run = runs.back();
        run.bytes.insert(run.bytes.end(), segment.payload.end() - fresh, segment.payload.end());
        // The receiver can't read a segment before all that precede it.
        if (segment.packet.number > latest.number) {
            latest = segment.packet;
        }
        run.arrivals.push_back({run.bytes.size(), latest});
        next += fresh;
    }
    return runs;
}

std::vector<Stream> Reassembler::finish() {
    std::vector<Stream> streams;
    for (Flow& flow : flows_) {
        if (!flow.segments.empty()) {
            streams.push_back(
                {to_string(flow.from), to_string(flow.to), flow.start.has_value(),
                 flow.from.port == model::kPcepPort || flow.to.port == model::kPcepPort,
                 assemble(flow)});
            flow.segments = {};
        }
    }
    return streams;
}

}  // namespace braid::cli
