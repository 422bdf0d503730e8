// Keeps an input from reaching anything but the scratch folder: the linker sends Braid's calls that
// take a file, a peer or a device here. Only the first can follow from an input; the others are
// faults.

#include <cerrno>
#include <cstdio>

#include <arpa/inet.h>
#include <dlfcn.h>
#include <netdb.h>
#include <sys/socket.h>

#include "tests/fuzz/inputs.hpp"

extern "C" {
// The names that the linker's --wrap gives them.
std::FILE* real_fopen(const char* file, const char* mode) asm("__real_fopen");
std::FILE* fenced_fopen(const char* file, const char* mode) asm("__wrap_fopen");
int real_access(const char* file, int mode) asm("__real_access");
int fenced_access(const char* file, int mode) asm("__wrap_access");
int real_connect(int socket, const sockaddr* peer, socklen_t size) asm("__real_connect");
int fenced_connect(int socket, const sockaddr* peer, socklen_t size) asm("__wrap_connect");
[[gnu::weak]] int real_probe(const char* device) asm("__real_rte_dev_probe");
int fenced_probe(const char* device) asm("__wrap_rte_dev_probe");
}

using braid::fuzz::require;

namespace {

// Any other file seems not to exist.
bool is_within_reach(std::string_view file) {
    errno = ENOENT;
    return file.starts_with(braid::fuzz::scratch().path("")) && file.find("/..") == file.npos;
}

[[noreturn]] void fail_as_lookup(const char* name) {
    std::fprintf(stderr, "the name \"%s\" was looked up\n", name);
    std::abort();
}

}  // namespace

// Braid only reads with it. libFuzzer writes what it finds.
std::FILE* fenced_fopen(const char* file, const char* mode) {
    return mode[0] != 'r' || is_within_reach(file) ? real_fopen(file, mode) : nullptr;
}

int fenced_access(const char* file, int mode) {
    return is_within_reach(file) ? real_access(file, mode) : -1;
}

int fenced_connect(int socket, const sockaddr* peer, socklen_t size) {
    require(peer->sa_family == AF_UNIX, "a host was dialed");
    return real_connect(socket, peer, size);
}

int fenced_probe(const char* device) {
    require(std::string_view(device).starts_with("net_null"), "a real device was opened");
    return real_probe(device);
}

// These replace the C library's, which libpcap calls for the names in a capture's filter.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int getaddrinfo(const char* host, const char* service, const addrinfo* hints, addrinfo** found) {
    static const auto real =
        reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
    in6_addr numeric{};
    if (host != nullptr && inet_pton(AF_INET6, host, &numeric) != 1 &&
        (hints == nullptr || (hints->ai_flags & AI_NUMERICHOST) == 0)) {
        fail_as_lookup(host);
    }
    return real(host, service, hints, found);
}

hostent* gethostbyname(const char* host) {
    fail_as_lookup(host);
}

int getnetbyname_r(const char* network, netent*, char*, std::size_t, netent**, int*) {
    fail_as_lookup(network);
}

int ether_hostton(const char* host, void*) {
    fail_as_lookup(host);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
