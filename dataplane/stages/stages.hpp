#pragma once

#include <cstdint>
#include <span>

#include "dataplane/stages/context.hpp"

// Each stage empties its batch into the batches of later ones. Its file lists its exits.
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

private:
    static constexpr std::uint64_t kGroupBit = 1;
    static constexpr std::uint64_t kAllBits = 0xffff'ffff'ffff;

    std::uint64_t mac_ = 0;
    std::uint64_t mask_;
    unsigned max_frame_;
};

// Returns the bytes received.
std::uint64_t ethernet_input(Context& context, std::span<rte_mbuf*> burst, FrameFilter filter);
void mpls_input(Context& context);
void ipv4_input(Context& context);
void ipv6_input(Context& context);
void bier_input(Context& context);
void bier_impose(Context& context);
void bier_replicate(Context& context);
void forward(Context& context);

// Takes a burst of at most kBurst frames up to the egress backlogs. Returns the bytes received.
inline std::uint64_t run_stages(Context& context, std::span<rte_mbuf*> burst, FrameFilter filter) {
    const std::uint64_t bytes = ethernet_input(context, burst, filter);
    if (!context.mpls.empty()) {
        mpls_input(context);
    }
    if (!context.ipv4.empty()) {
        ipv4_input(context);
    }
    if (!context.ipv6.empty()) {
        ipv6_input(context);
    }
    if (!context.bier_over_mpls.empty() || !context.bier_over_ethernet.empty()) {
        bier_input(context);
    }
    if (!context.multicast.empty()) {
        bier_impose(context);
    }
    if (!context.replicate.empty()) {
        bier_replicate(context);
    }
    if (!context.forward.empty()) {
        forward(context);
    }
    return bytes;
}

}  // namespace braid::stages
