#pragma once

#include <cstdint>
#include <string>
#include <vector>

struct ifreq;

namespace braid::runtime {

// The kernel's view of an af_packet port, which the driver does not pass on.
class KernelInterface {
public:
    // The driver has opened its sockets, and keeps them open for as long as this is used.
    explicit KernelInterface(std::string name);

    bool is_running() const;
    unsigned mtu() const;
    // Frames that found the receive ring full. For one thread only.
    std::uint64_t ring_overflows() const;
    // An interface that went down leaves an error on each socket, which would fail the next burst.
    void clear_errors() const;

private:
    // All zeros if the interface has gone.
    ifreq ask(unsigned long question) const;

    std::string name_;
    std::vector<int> sockets_;
    mutable std::uint64_t ring_overflows_ = 0;  // the kernel's count restarts when it is read
};

}  // namespace braid::runtime
