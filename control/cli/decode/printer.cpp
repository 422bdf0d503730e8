#include "control/cli/decode/printer.hpp"

#include <array>
#include <ctime>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/decode/layouts.hpp"
#include "control/cli/table.hpp"
#include "control/pcep/message.hpp"

namespace braid::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string iso_time(std::chrono::microseconds time) {
    const std::time_t seconds = time.count() / 1000000;
    std::tm parts{};
    std::array<char, 32> text{};
    std::strftime(text.data(), text.size(), "%FT%T", gmtime_r(&seconds, &parts));
    return fmt::format("{}.{:06}Z", text.data(), time.count() % 1000000);
}

std::string dump(const Json& value, int indent = -1) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

bool is_nested(const Json& value) {
    return value.is_array() && !value.empty() && value.front().is_object();
}

// Quoted unless it is one word, so that a peer's name can't pass for further fields.
std::string text_of(const Json& value) {
    if (value.is_array()) {
        std::string text;
        for (const Json& member : value) {
            text += (text.empty() ? "" : " ") + text_of(member);
        }
        return text.empty() ? "none" : text;
    }
    const std::string text = dump(value);
    const bool is_word =
        value.is_string() && text.size() > 2 && text.find_first_of(" ,()\\") == std::string::npos;
    return printable(is_word ? text.substr(1, text.size() - 2) : text);
}

// A flag shows by its name when it is set; KEY-name shows beside KEY.
std::string fields_of(const Json& record) {
    std::string text;
    std::string previous;
    for (const auto& item : record.items()) {
        const std::string& key = item.key();
        const Json& value = item.value();
        if (key == "name" || is_nested(value) || value == false ||
            (value.is_array() && value.empty() && (key == "objects" || key == "subobjects"))) {
            continue;
        }
        if (key == previous + "-name") {
            text += fmt::format(" ({})", value.get<std::string>());
            continue;
        }
        text += (text.empty() ? "" : ", ") + key;
        if (key.ends_with("flags")) {
            text += fmt::format(" {:#x}", value.get<std::uint64_t>());
        } else if (!value.is_boolean()) {
            text += ' ' + text_of(value);
        }
        previous = key;
    }
    return text;
}

void write_record(const Json& record, std::size_t depth, std::string& text) {
    text.append(2 * depth, ' ');
    text += record.contains("name") ? record["name"].get<std::string>() + ": " : "";
    text += fields_of(record) + '\n';
    for (const Json& value : record) {
        if (is_nested(value)) {
            for (const Json& member : value) {
                write_record(member, depth + 1, text);
            }
        }
    }
}

}  // namespace

Json Printer::dissect(const Frame& frame) {
    using pcep::MessageType;
    const Stream& stream = *frame.stream;
    const MessageType type{frame.bytes[1]};
    auto& senders_form = bier_forms_[{stream.from, stream.to}];
    const auto& receivers_form = bier_forms_[{stream.to, stream.from}];
    // The PCC's form governs both directions.
    const bool from_pcc = type == MessageType::report || type == MessageType::request;
    Dissection dissection{options_, from_pcc ? senders_form : receivers_form};

    Json message{{"type", frame.bytes[1]}, {"name", message_name(frame.bytes[1])}};
    if (frame.packet.time.count() > 0) {
        message["time"] = iso_time(frame.packet.time);
    }
    if (!stream.from.empty()) {
        message["from"] = stream.from;
        message["to"] = stream.to;
        message["packet"] = frame.packet.number;
    }
    message["offset"] = frame.offset;
    Fields::dissect(frame.bytes, message, dissection, show_message);

    if (type == MessageType::open) {
        // Without addresses, nothing says which of two Opens is the PCC's.
        const bool in_doubt = stream.from.empty() && senders_form && dissection.advertised_form &&
                              senders_form != dissection.advertised_form;
        senders_form = in_doubt ? std::nullopt : dissection.advertised_form;
    }
    if (!dissection.fault.empty()) {
        remarks_.faults.push_back(fmt::format("malformed {} at {}: {}",
                                              message_name(frame.bytes[1]),
                                              place_in(stream, frame.offset), dissection.fault));
    }
    return message;
}

std::string Printer::to_json(const Frame& frame) {
    return dump(dissect(frame), 2);
}

std::string Printer::to_text(const Frame& frame) {
    std::string text;
    write_record(dissect(frame), 0, text);
    return text;
}

}  // namespace braid::cli
