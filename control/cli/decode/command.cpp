#include "control/cli/decode/command.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <iostream>
#include <memory>

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include "control/cli/client.hpp"
#include "control/cli/decode/capture.hpp"
#include "control/cli/decode/hex_text.hpp"
#include "control/cli/decode/printer.hpp"
#include "control/cli/table.hpp"

namespace braid::cli {
namespace {

constexpr std::size_t kMaxInputBytes = 1 << 30;

// zlib passes on whatever is not gzip as it is.
Bytes read_file(const std::string& file, Remarks& remarks) {
    const std::unique_ptr<gzFile_s, decltype(&gzclose)> input(
        file == "-" ? gzdopen(STDIN_FILENO, "rb") : gzopen(file.c_str(), "rb"), gzclose);
    if (!input) {
        throw UsageError(fmt::format("cannot read the file: {}", std::strerror(errno)));
    }
    Bytes bytes;
    Bytes block(1 << 16);
    for (int size = 0; (size = gzread(input.get(), block.data(), block.size())) > 0;) {
        if (bytes.size() + size > kMaxInputBytes) {
            throw UsageError("the file is too large; the limit is 1 GiB");
        }
        bytes.insert(bytes.end(), block.begin(), block.begin() + size);
    }
    int status = Z_OK;
    gzerror(input.get(), &status);
    if (status == Z_ERRNO) {
        throw UsageError(fmt::format("cannot read the file: {}", std::strerror(errno)));
    }
    if (status != Z_OK) {
        remarks.faults.emplace_back("the gzip data is truncated or damaged");
    }
    return bytes;
}

Stream stream_of(Bytes bytes) {
    Stream stream;
    stream.runs.push_back({.bytes = std::move(bytes)});
    return stream;
}

std::vector<Stream> read_streams(Bytes bytes, Remarks& remarks) {
    if (is_capture(bytes)) {
        return read_capture(bytes, remarks);
    }
    const auto text = as_text(bytes);
    if (!text) {
        return {stream_of(std::move(bytes))};
    }
    std::vector<Bytes> blocks = read_hex(*text);
    std::vector<Stream> streams;
    if (!starts_like_pcep(blocks.front())) {
        streams = read_packets(blocks);
    }
    if (streams.empty()) {
        for (Bytes& block : blocks) {
            streams.push_back(stream_of(std::move(block)));
        }
    }
    return streams;
}

void print_messages(const std::string& file, const DecodeOptions& options, bool json,
                    Remarks& remarks) {
    const std::vector<Stream> streams = read_streams(read_file(file, remarks), remarks);
    const std::vector<Frame> frames = cut_frames(streams, remarks);
    if (frames.empty() && remarks.faults.empty()) {
        throw UsageError("it holds no PCEP message");
    }
    Printer printer(options, remarks);
    const char* separator = "";
    std::cout << (json ? "[" : "");
    for (const Frame& frame : frames) {
        std::cout << separator << (json ? printer.to_json(frame) : printer.to_text(frame));
        separator = json ? ",\n" : "\n";
    }
    std::cout << (json ? "]\n" : "") << std::flush;
}

}  // namespace

void set_code_point(model::BierCodePoints& code_points, const std::string& setting) {
    const std::string_view name = std::string_view(setting).substr(0, setting.find('='));
    const std::string_view number =
        std::string_view(setting).substr(std::min(name.size() + 1, setting.size()));
    std::vector<std::string_view> names;
    const auto set = [&](std::string_view known, auto& code_point) {
        names.push_back(known);
        if (name != known) {
            return;
        }
        const auto [end, error] = std::from_chars(number.begin(), number.end(), code_point);
        if (error != std::errc{} || end != number.end()) {
            throw UsageError(
                fmt::format("--code-point {} takes a decimal number of {} bits, not {:?}", name,
                            8 * sizeof code_point, number));
        }
    };
    set("setup-type", code_points.setup_type);
    set("capability-tlv", code_points.capability_tlv);
    set("ingress-object", code_points.ingress_object);
    set("subobject", code_points.subobject);
    set("bit-sets-objective", code_points.fewest_bit_sets_objective);
    set("bit-distance-objective", code_points.least_bit_distance_objective);
    set("ipv4-flow-tlv", code_points.ipv4_flow_tlv);
    set("ipv6-flow-tlv", code_points.ipv6_flow_tlv);
    if (std::ranges::count(names, name) == 0) {
        throw UsageError(
            fmt::format("--code-point: {:?} is none of {}", name, fmt::join(names, ", ")));
    }
}

bool decode(const std::string& file, const DecodeOptions& options, bool json) {
    Remarks remarks;
    try {
        print_messages(file, options, json, remarks);
    } catch (const UsageError& error) {
        remarks.faults.emplace_back(error.what());
    }
    const std::string name = file == "-" ? "standard input" : printable(file);
    for (const auto* list : {&remarks.notes, &remarks.faults}) {
        for (const std::string& remark : *list) {
            std::cerr << fmt::format("braidctl: {}: {}\n", name, printable(remark));
        }
    }
    return remarks.faults.empty();
}

}  // namespace braid::cli
