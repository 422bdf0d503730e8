#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

struct bpf_program;

namespace braid::runtime {

// An expression of pcap-filter(7), for Ethernet frames. An empty one takes them all.
class CaptureFilter {
public:
    // Throws std::invalid_argument.
    explicit CaptureFilter(const std::string& expression);

    // For any thread.
    bool takes(std::span<const std::uint8_t> frame) const;

private:
    std::shared_ptr<bpf_program> program_;
};

}  // namespace braid::runtime
