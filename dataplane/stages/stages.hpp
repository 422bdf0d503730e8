#pragma once

#include <cstdint>

#include "dataplane/stages/context.hpp"
#include "dataplane/stages/stage.hpp"

// Each stage takes its slots, and passes them to later ones. Its file lists its exits.
namespace braid::stages {

// Which frames a port takes.
class FrameFilter {
public:
    FrameFilter(const net::Mac& mac, bool promiscuous, unsigned max_frame)
        : mask_(promiscuous ? kGroupBit : kAllBits), max_frame_(max_frame) {
        std::memcpy(&mac_, mac.data(), mac.size());
    }

    unsigned max_frame() const { return max_frame_; }
    bool takes_as_unicast(const std::uint8_t* frame) const {
        return ((net::load<std::uint64_t>(frame) ^ mac_) & mask_) == 0;
    }
    // The same as a test, on the first two words of frames.
    template <typename Lanes>
    Lanes takes_as_unicast(Lanes first, Lanes second) const {
        const auto differences = [this](Lanes word, unsigned shift) {
            return (word ^ std::uint32_t(mac_ >> shift)) & std::uint32_t(mask_ >> shift);
        };
        return net::is_zero(differences(first, 0) | differences(second, 32));
    }

private:
    static constexpr std::uint64_t kGroupBit = 1;
    static constexpr std::uint64_t kAllBits = 0xffff'ffff'ffff;

    std::uint64_t mac_ = 0;
    std::uint64_t mask_;
    unsigned max_frame_;
};

// Takes the burst's first `count` mbufs, and returns their bytes.
std::uint64_t ethernet_input(Context& context, unsigned count, const FrameFilter& filter);
// Takes at most kBurst packets, and returns how many.
unsigned host_input(Context& context, host::Channel& channel);
void mpls_input(Context& context);
void ipv4_input(Context& context);
void ipv6_input(Context& context);
void srv6_input(Context& context);
void bier_input(Context& context);
void bier_impose(Context& context);
void bier_replicate(Context& context);
void forward(Context& context);
[[gnu::noinline]] void forward_one(Context& context, unsigned slot, const tables::Selection& way);

// Takes what an input has sorted up to the egress backlogs. `before` hears of each stage that has
// work, which is how a dry run follows its packet.
template <typename Observer>
void finish_burst(Context& context, const Observer& before) {
    if (!context.mpls.empty()) {
        before(Stage::mpls_input);
        mpls_input(context);
    }
    // A SID may decapsulate, which starts over.
    do {
        if (!context.srv6.empty()) {
            before(Stage::srv6_input);
            srv6_input(context);
        }
        if (!context.ipv4.empty()) {
            before(Stage::ipv4_input);
            ipv4_input(context);
        }
        if (!context.ipv6.empty()) {
            before(Stage::ipv6_input);
            ipv6_input(context);
        }
    } while (!context.srv6.empty());
    if (!context.bier_over_mpls.empty() || !context.bier_over_ethernet.empty()) {
        before(Stage::bier_input);
        bier_input(context);
    }
    if (!context.multicast.empty()) {
        before(Stage::bier_impose);
        bier_impose(context);
    }
    if (context.replicate_count != 0) {
        before(Stage::bier_replicate);
        bier_replicate(context);
    }
    if (!context.forward.empty()) {
        before(Stage::forward);
        forward(context);
    }
    context.punter.flush();
}

inline void finish_burst(Context& context) {
    finish_burst(context, [](Stage) {});
}

// For the frames in the burst's first `count` mbufs. Returns their bytes.
inline std::uint64_t run_stages(Context& context, tables::PortId port, unsigned count,
                                const FrameFilter& filter) {
    context.ingress = port;
    const std::uint64_t bytes = ethernet_input(context, count, filter);
    finish_burst(context);
    return bytes;
}

}  // namespace braid::stages
