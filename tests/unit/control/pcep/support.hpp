#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "control/pcep/lsp_entry.hpp"
#include "control/pcep/message.hpp"

namespace braid::pcep::testing {

// Spaces are for the reader.
inline Bytes hex(std::string_view text) {
    std::string digits(text);
    std::erase(digits, ' ');
    Bytes bytes;
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        bytes.push_back(std::stoi(digits.substr(i, 2), nullptr, 16));
    }
    return bytes;
}

inline model::IpAddress ip(std::string_view text) {
    return model::IpAddress::parse(text).value();
}

// A message of that type around objects in hex.
inline Bytes frame(MessageType type, std::string_view objects) {
    Bytes bytes = hex("20000000" + std::string(objects));
    bytes[1] = static_cast<std::uint8_t>(type);
    bytes[2] = bytes.size() >> 8;
    bytes[3] = bytes.size();
    return bytes;
}

inline Bytes encoded(const Message& message, const BierCodePoints& code_points = {}) {
    Bytes bytes;
    encode(message, bytes, code_points);
    return bytes;
}

// The code of the Error that `action` throws; 0/0 if it throws none.
template <typename Action>
ErrorCode code_thrown_by(Action action) {
    try {
        action();
    } catch (const Error& error) {
        return error.code();
    }
    return {};
}

// Keeps what it is sent, as it would come off the wire, and has room for `room` messages.
struct RecordingOutbox : Outbox {
    void send(const Message& message) override { sent.push_back(decode(encoded(message))); }
    bool has_room() const override { return sent.size() < room; }

    std::vector<LspEntry> take_entries() {
        std::vector<LspEntry> entries;
        for (Message& message : sent) {
            entries.push_back(split_entries(std::move(message)).front());
        }
        sent.clear();
        return entries;
    }

    std::vector<Message> sent;
    std::size_t room = SIZE_MAX;
};

}  // namespace braid::pcep::testing
