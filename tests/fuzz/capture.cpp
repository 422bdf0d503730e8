// Any bytes as the file of `braidctl decode` (pcap, pcapng, hex, any of them in gzip), and as a
// capture that a router's port is to replay.

#include <iostream>
#include <sstream>

#include <nlohmann/json.hpp>

#include "control/cli/decode/command.hpp"
#include "dataplane/runtime/capture_file.hpp"
#include "tests/fuzz/inputs.hpp"

namespace braid::fuzz {
namespace {

// What is written to a stream while this lives.
class Diverted {
public:
    explicit Diverted(std::ostream& stream) : stream_(stream), own_(stream.rdbuf(&written_)) {}
    ~Diverted() { stream_.rdbuf(own_); }

    std::string text() const { return written_.str(); }

private:
    std::stringbuf written_;
    std::ostream& stream_;
    std::streambuf* own_;
};

void decode(const std::string& file, bool as_json) {
    const Diverted output(std::cout);
    const Diverted errors(std::cerr);
    const bool is_sound = cli::decode(file, {}, as_json);
    require(is_sound ? !output.text().empty() : !errors.text().empty(), "decode says nothing");
    require((output.text() + errors.text()).find('\x1b') == std::string::npos,
            "a file can drive the terminal");
    require(!as_json || output.text().empty() || nlohmann::json::accept(output.text()),
            "the output is not JSON");
}

void replay(const std::string& file, std::size_t size) {
    constexpr std::size_t kLeastRecordBytes = 16;
    try {
        require(runtime::count_captured_packets(file) <= size / kLeastRecordBytes,
                "more packets are counted than the file has room for");
    } catch (const std::runtime_error& error) {
        check_refusal(error.what(), "cannot replay \"" + file);
    }
}

void run(std::string_view input) {
    const std::string file = scratch().write("capture", input);
    decode(file, input.size() % 2 == 0);
    replay(file, input.size());
}

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    braid::fuzz::run(braid::fuzz::as_chars(data, size));
    return 0;
}
