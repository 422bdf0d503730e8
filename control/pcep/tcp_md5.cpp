#include "control/pcep/tcp_md5.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

namespace braid::pcep {

void sign_with_md5(int socket, const model::IpAddress& peer, const std::string& key) {
    int family = AF_UNSPEC;
    socklen_t size = sizeof family;
    getsockopt(socket, SOL_SOCKET, SO_DOMAIN, &family, &size);

    tcp_md5sig signature{};
    if (family == AF_INET6) {
        sockaddr_in6 address{.sin6_family = AF_INET6};
        address.sin6_addr.s6_addr16[5] = 0xffff;  // so that an IPv4 peer comes out mapped
        std::ranges::copy_backward(peer.bytes(), std::end(address.sin6_addr.s6_addr));
        std::memcpy(&signature.tcpm_addr, &address, sizeof address);
    } else if (peer.is_ipv4()) {
        sockaddr_in address{.sin_family = AF_INET};
        std::memcpy(&address.sin_addr, peer.bytes().data(), sizeof address.sin_addr);
        std::memcpy(&signature.tcpm_addr, &address, sizeof address);
    }
    signature.tcpm_keylen =
        key.copy(reinterpret_cast<char*>(signature.tcpm_key), sizeof signature.tcpm_key);
    if (setsockopt(socket, IPPROTO_TCP, TCP_MD5SIG, &signature, sizeof signature) != 0) {
        throw std::system_error(errno, std::generic_category(),
                                "cannot set the TCP-MD5 key for " + peer.to_string());
    }
}

}  // namespace braid::pcep
