#include "dataplane/runtime/kernel_interface.hpp"

#include <filesystem>
#include <stdexcept>

#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

namespace braid::runtime {

KernelInterface::KernelInterface(std::string name) : name_(std::move(name)) {
    const int index = if_nametoindex(name_.c_str());
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
        const int descriptor = std::stoi(entry.path().filename());
        sockaddr_ll address{};
        socklen_t size = sizeof address;
        if (getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size) == 0 &&
            address.sll_family == AF_PACKET && address.sll_ifindex == index) {
            sockets_.push_back(descriptor);
        }
    }
    if (sockets_.empty()) {
        throw std::runtime_error("its interface has gone");
    }
}

bool KernelInterface::is_running() const {
    return (ask(SIOCGIFFLAGS).ifr_flags & IFF_RUNNING) != 0;
}

unsigned KernelInterface::mtu() const {
    return ask(SIOCGIFMTU).ifr_mtu;
}

std::uint64_t KernelInterface::ring_overflows() const {
    for (const int socket : sockets_) {
        tpacket_stats stats{};
        socklen_t size = sizeof stats;
        getsockopt(socket, SOL_PACKET, PACKET_STATISTICS, &stats, &size);
        ring_overflows_ += stats.tp_drops;
    }
    return ring_overflows_;
}

void KernelInterface::clear_errors() const {
    for (const int socket : sockets_) {
        int error = 0;
        socklen_t size = sizeof error;
        getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
    }
}

ifreq KernelInterface::ask(unsigned long question) const {
    ifreq request{};
    name_.copy(request.ifr_name, sizeof request.ifr_name - 1);
    return ioctl(sockets_.front(), question, &request) == 0 ? request : ifreq{};
}

}  // namespace braid::runtime
