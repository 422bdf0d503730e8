// Any bytes, through the codec and through the printer of `braidctl decode`.

#include <algorithm>

#include "control/cli/decode/printer.hpp"
#include "control/pcep/lsp_entry.hpp"
#include "tests/fuzz/require.hpp"

namespace braid::fuzz {
namespace {

bool is_sound(const pcep::Message& message) {
    return std::ranges::none_of(message.objects,
                                [](const auto& object) { return object.error.has_value(); });
}

// What the decoder takes, the encoder must write so that it reads the same.
void check_codec(cli::ByteSpan frame) {
    pcep::Message message;
    try {
        message = pcep::decode(frame);
    } catch (const pcep::FramingError&) {
        return;
    }
    if (is_sound(message)) {
        pcep::Bytes once;
        try {
            pcep::encode(message, once);
        } catch (const std::length_error&) {
            return;  // padding has made a subobject of 253 to 255 bytes too long
        }
        const pcep::Message again = pcep::decode(once);
        require(is_sound(again), "the encoder's output is refused");
        pcep::Bytes twice;
        pcep::encode(again, twice);
        require(once == twice, "a message changes with every round trip");
    }
    require(!pcep::split_entries(std::move(message)).empty(), "a message has no entry");
}

void run(cli::ByteSpan input) {
    cli::Remarks remarks;
    const std::vector<cli::Stream> streams{{.runs = {{.bytes = {input.begin(), input.end()}}}}};
    cli::Printer printer({}, remarks);
    for (const cli::Frame& frame : cli::cut_frames(streams, remarks)) {
        check_codec(frame.bytes);
        require(printer.to_text(frame).find('\x1b') == std::string::npos,
                "a peer's text can drive the terminal");
    }
}

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    braid::fuzz::run({data, size});
    return 0;
}
