// net_af_packet puts each of its sockets in a fanout group, with no argument to say how, and a
// socket can never leave one. Two of its choices don't suit a router:
//
// - The group's ID is the process ID xor the interface's index, so that routers which share a
//   network namespace collide, and the second one's port doesn't open.
// - The kernel is to reassemble IPv4 fragments, into frames that fit neither the ring nor a link.
//
// And until it is bound, just before it joins, a socket fills its ring from every interface of the
// network namespace, with frames that the router would forward as its port's.
//
// So the executable has its own setsockopt(), which the driver finds before the C library's. It
// amends the option, and keeps the socket deaf until then.

#include <cerrno>
#include <cstdint>
#include <cstring>

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace braid::runtime {
namespace {

constexpr std::uint32_t kFanoutIdMask = 0xffff;  // the flags are above it
constexpr unsigned kFanoutAttempts = 1024;

int set_socket_option(int socket, int level, int name, const void* value, socklen_t size) {
    return static_cast<int>(syscall(SYS_setsockopt, socket, level, name, value, size));
}

int start_ignoring(int socket) {
    sock_filter take_nothing{.code = BPF_RET | BPF_K, .jt = 0, .jf = 0, .k = 0};
    const sock_fprog program{.len = 1, .filter = &take_nothing};
    return set_socket_option(socket, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program);
}

int stop_ignoring(int socket) {
    // Reading clears what it has counted as lost in the moment before it went deaf.
    tpacket_stats foreign{};
    socklen_t size = sizeof foreign;
    getsockopt(socket, SOL_PACKET, PACKET_STATISTICS, &foreign, &size);

    const int unused = 0;
    const int result =
        set_socket_option(socket, SOL_SOCKET, SO_DETACH_FILTER, &unused, sizeof unused);
    return result != 0 && errno == ENOENT ? 0 : result;
}

// All queues of a port try the same IDs in the same order, and so meet in one group.
int join_fanout_group(int socket, std::uint32_t asked) {
    const std::uint32_t flags =
        asked & ~kFanoutIdMask & ~(std::uint32_t{PACKET_FANOUT_FLAG_DEFRAG} << 16);
    for (unsigned attempt = 0; attempt < kFanoutAttempts; ++attempt) {
        const std::uint32_t group = flags | ((asked + attempt) & kFanoutIdMask);
        const int result =
            set_socket_option(socket, SOL_PACKET, PACKET_FANOUT, &group, sizeof group);
        if (result == 0 || errno != EINVAL) {
            return result == 0 ? stop_ignoring(socket) : result;
        }
    }
    return -1;
}

}  // namespace
}  // namespace braid::runtime

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the library's are reserved
extern "C" int setsockopt(int socket, int level, int name, const void* value,
                          socklen_t size) noexcept {
    if (std::uint32_t asked = 0;
        level == SOL_PACKET && name == PACKET_FANOUT && size == sizeof asked) {
        std::memcpy(&asked, value, sizeof asked);
        return braid::runtime::join_fanout_group(socket, asked);
    }
    // The driver sets this just before it makes the rings. libpcap, which joins no group, does not.
    if (level == SOL_PACKET && name == PACKET_LOSS && braid::runtime::start_ignoring(socket) != 0) {
        return -1;
    }
    return braid::runtime::set_socket_option(socket, level, name, value, size);
}
