#include "control/cli/decode/frames.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/cli/decode/names.hpp"
#include "control/pcep/message.hpp"

namespace braid::cli {
namespace {

using pcep::kHeaderSize;
using pcep::MessageType;

constexpr std::uint8_t kTlsAlert = 21;
constexpr std::uint8_t kTlsHandshake = 22;

// Of a message and of an object alike.
std::size_t length_of(ByteSpan header) {
    return header[2] << 8 | header[3];
}

// Whether a whole message starts here: evidence enough to find one amid other bytes.
bool starts_with_message(ByteSpan bytes) {
    if (!starts_like_pcep(bytes) || length_of(bytes) > bytes.size()) {
        return false;
    }
    ByteSpan objects = bytes.subspan(kHeaderSize, length_of(bytes) - kHeaderSize);
    if (objects.empty()) {
        const MessageType type{bytes[1]};
        return (type == MessageType::keepalive || type == MessageType::start_tls) &&
               (bytes.size() == kHeaderSize || type == MessageType::start_tls ||
                starts_like_pcep(bytes.subspan(kHeaderSize)));
    }
    while (!objects.empty()) {
        const std::size_t length = length_of(objects);
        if (length < kHeaderSize || length % 4 != 0 || length > objects.size()) {
            return false;
        }
        objects = objects.subspan(length);
    }
    return true;
}

// The size of `bytes` if there is none.
std::size_t find_message(ByteSpan bytes, std::size_t from) {
    while (from < bytes.size() && !starts_with_message(bytes.subspan(from))) {
        ++from;
    }
    return from;
}

bool is_pcep(const Stream& stream) {
    const auto holds_pcep = [](const Run& run) {
        // Text can start as a header does, but then its length is above 2,000.
        return (starts_like_pcep(run.bytes) && run.bytes[2] < '\t') ||
               find_message(run.bytes, 0) < run.bytes.size();
    };
    return stream.from.empty() || stream.has_pcep_port ||
           std::ranges::any_of(stream.runs, holds_pcep);
}

class Cutter {
public:
    Cutter(const Stream& stream, std::vector<Frame>& frames, Remarks& remarks)
        : stream_(stream), frames_(frames), remarks_(remarks) {}

    void cut() {
        std::size_t expected = 0;
        for (const Run& run : stream_.runs) {
            if (run.offset > expected) {
                remarks_.faults.push_back(fmt::format("the capture lacks {} bytes at {}",
                                                      run.offset - expected,
                                                      place_in(stream_, expected)));
            }
            cut(run, stream_.has_start && run.offset == 0 ? 0 : first_message(run));
            if (encrypted_) {
                return;
            }
            expected = run.offset + run.bytes.size();
        }
    }

private:
    std::size_t first_message(const Run& run) {
        const std::size_t start = starts_like_pcep(run.bytes) ? 0 : find_message(run.bytes, 0);
        if (start > 0) {
            remarks_.notes.push_back(
                fmt::format("skipped {} bytes at {}: their message began earlier", start,
                            place_in(stream_, run.offset)));
        }
        return start;
    }

    void cut(const Run& run, std::size_t at) {
        bool after_start_tls = false;
        while (at < run.bytes.size()) {
            const ByteSpan rest = ByteSpan(run.bytes).subspan(at);
            const auto place = [&] { return place_in(stream_, run.offset + at); };
            if (after_start_tls && (rest[0] == kTlsHandshake || rest[0] == kTlsAlert)) {
                remarks_.notes.push_back(fmt::format("TLS begins at {}", place()));
                encrypted_ = true;
                return;
            }
            const bool has_header = rest.size() >= kHeaderSize;
            if (rest[0] >> 5 != pcep::kVersion || (has_header && length_of(rest) < kHeaderSize)) {
                remarks_.faults.push_back(
                    fmt::format("no PCEP message starts at {}: it reads {}", place(),
                                to_hex(rest.first(std::min(rest.size(), kHeaderSize)))));
                at = find_message(run.bytes, at + 1);
            } else if (!has_header || length_of(rest) > rest.size()) {
                remarks_.faults.push_back(fmt::format(
                    "truncated {} at {}: {} of {} bytes",
                    rest.size() > 1 ? message_name(rest[1]) : "message", place(), rest.size(),
                    has_header ? std::to_string(length_of(rest)) : "at least 4"));
                return;
            } else {
                const ByteSpan message = rest.first(length_of(rest));
                frames_.push_back(
                    {&stream_, run.offset + at, message, packet_at(run, at + message.size())});
                after_start_tls = MessageType{message[1]} == MessageType::start_tls;
                at += message.size();
            }
        }
    }

    static Packet packet_at(const Run& run, std::size_t end) {
        const auto arrival = std::ranges::lower_bound(run.arrivals, end, {}, &Run::Arrival::end);
        return arrival == run.arrivals.end() ? Packet{} : arrival->packet;
    }

    const Stream& stream_;
    std::vector<Frame>& frames_;
    Remarks& remarks_;
    bool encrypted_ = false;
};

}  // namespace

bool starts_like_pcep(ByteSpan bytes) {
    return bytes.size() >= kHeaderSize && bytes[0] == pcep::kVersion << 5 &&
           MessageType{bytes[1]} >= MessageType::open &&
           MessageType{bytes[1]} <= MessageType::start_tls && length_of(bytes) >= kHeaderSize &&
           length_of(bytes) % 4 == 0;
}

std::string place_in(const Stream& stream, std::size_t offset) {
    return stream.from.empty()
               ? fmt::format("offset {}", offset)
               : fmt::format("offset {} of {} > {}", offset, stream.from, stream.to);
}

std::vector<Frame> cut_frames(const std::vector<Stream>& streams, Remarks& remarks) {
    std::vector<Frame> frames;
    for (const Stream& stream : streams) {
        if (is_pcep(stream)) {
            Cutter(stream, frames, remarks).cut();
        }
    }
    std::ranges::stable_sort(frames, {}, [](const Frame& frame) { return frame.packet.number; });
    return frames;
}

}  // namespace braid::cli
