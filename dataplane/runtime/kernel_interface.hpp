#pragma once

#include <string>

struct ifreq;

namespace braid::runtime {

// The kernel's view of the interface under an af_packet port, which the driver does not pass on.
class KernelInterface {
public:
    explicit KernelInterface(std::string name);
    ~KernelInterface();
    KernelInterface(const KernelInterface&) = delete;
    KernelInterface& operator=(const KernelInterface&) = delete;

    bool is_running() const;
    unsigned mtu() const;

private:
    // All zeros if the interface has gone.
    ifreq ask(unsigned long question) const;

    std::string name_;
    int socket_;
};

}  // namespace braid::runtime
