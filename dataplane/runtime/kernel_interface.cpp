#include "dataplane/runtime/kernel_interface.hpp"

#include <cerrno>
#include <system_error>

#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace braid::runtime {

KernelInterface::KernelInterface(std::string name)
    : name_(std::move(name)), socket_(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
    if (socket_ < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot watch the interface");
    }
}

KernelInterface::~KernelInterface() {
    close(socket_);
}

bool KernelInterface::is_running() const {
    return (ask(SIOCGIFFLAGS).ifr_flags & IFF_RUNNING) != 0;
}

unsigned KernelInterface::mtu() const {
    return ask(SIOCGIFMTU).ifr_mtu;
}

ifreq KernelInterface::ask(unsigned long question) const {
    ifreq request{};
    name_.copy(request.ifr_name, sizeof request.ifr_name - 1);
    return ioctl(socket_, question, &request) == 0 ? request : ifreq{};
}

}  // namespace braid::runtime
