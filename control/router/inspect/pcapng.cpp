#include "control/router/inspect/pcapng.hpp"

#include <cstring>

namespace braid::router::inspect::pcapng {
namespace {

// In this machine's byte order, which the section header makes known. Lengths are filled in last.
class Block {
public:
    Block(std::string& file, std::uint32_t type) : file_(file), start_(file.size()) {
        add(type).add(std::uint32_t{0});
    }

    template <typename Number>
    Block& add(Number number) {
        file_.append(reinterpret_cast<const char*>(&number), sizeof number);
        return *this;
    }
    Block& add_time(Time time) {
        const std::uint64_t ticks = std::chrono::nanoseconds(time.time_since_epoch()).count();
        return add(std::uint32_t(ticks >> 32)).add(std::uint32_t(ticks));
    }
    Block& add_padded(std::string_view bytes) {
        file_.append(bytes).append(-bytes.size() % 4, '\0');
        return *this;
    }
    Block& text_option(std::uint16_t code, std::string_view text) {
        return add(code).add(std::uint16_t(text.size())).add_padded(text);
    }
    template <typename Number>
    Block& option(std::uint16_t code, Number number) {
        return text_option(code, {reinterpret_cast<const char*>(&number), sizeof number});
    }

    void close() {
        text_option(0, "");  // opt_endofopt
        const std::uint32_t length = file_.size() - start_ + sizeof length;
        add(length);
        std::memcpy(&file_[start_ + sizeof length], &length, sizeof length);
    }

private:
    std::string& file_;
    const std::size_t start_;
};

constexpr std::uint32_t kOnlyInterface = 0;

}  // namespace

void begin(std::string& file, std::string_view interface, std::uint32_t snap_length) {
    constexpr std::uint32_t kSectionHeader = 0x0a0d0d0a, kByteOrderMagic = 0x1a2b3c4d;
    constexpr std::uint16_t kMajor = 1, kMinor = 0, kApplication = 4;
    constexpr std::int64_t kUnknownLength = -1;
    Block(file, kSectionHeader)
        .add(kByteOrderMagic)
        .add(kMajor)
        .add(kMinor)
        .add(kUnknownLength)
        .text_option(kApplication, "braid-router " BRAID_VERSION)
        .close();

    constexpr std::uint32_t kInterfaceDescription = 1;
    constexpr std::uint16_t kEthernet = 1, kReserved = 0, kName = 2, kResolution = 9;
    constexpr std::uint8_t kNanoseconds = 9;
    Block(file, kInterfaceDescription)
        .add(kEthernet)
        .add(kReserved)
        .add(snap_length)
        .text_option(kName, interface)
        .option(kResolution, kNanoseconds)
        .close();
}

void add_packet(std::string& file, Time time, std::span<const std::uint8_t> bytes,
                std::uint32_t length, bool is_outbound) {
    constexpr std::uint32_t kEnhancedPacket = 6, kInbound = 1, kOutbound = 2;
    constexpr std::uint16_t kFlags = 2;
    Block(file, kEnhancedPacket)
        .add(kOnlyInterface)
        .add_time(time)
        .add(std::uint32_t(bytes.size()))
        .add(length)
        .add_padded({reinterpret_cast<const char*>(bytes.data()), bytes.size()})
        .option(kFlags, is_outbound ? kOutbound : kInbound)
        .close();
}

void end(std::string& file, Time time, std::uint64_t delivered, std::uint64_t dropped) {
    constexpr std::uint32_t kInterfaceStatistics = 5;
    constexpr std::uint16_t kDropped = 5, kDelivered = 8;  // isb_ifdrop is what readers show
    Block(file, kInterfaceStatistics)
        .add(kOnlyInterface)
        .add_time(time)
        .option(kDropped, dropped)
        .option(kDelivered, delivered)
        .close();
}

}  // namespace braid::router::inspect::pcapng
