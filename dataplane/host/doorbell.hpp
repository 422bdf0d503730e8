#pragma once

#include <cerrno>
#include <system_error>

#include <sys/eventfd.h>
#include <unistd.h>

namespace braid::host {

// Wakes a thread that polls its descriptor, which is readable from ring() until silence().
class Doorbell {
public:
    Doorbell() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
        if (descriptor_ < 0) {
            throw std::system_error(errno, std::generic_category(), "cannot create an eventfd");
        }
    }
    Doorbell(const Doorbell&) = delete;
    Doorbell& operator=(const Doorbell&) = delete;
    ~Doorbell() { close(descriptor_); }

    int descriptor() const { return descriptor_; }
    void ring() const { eventfd_write(descriptor_, 1); }
    void silence() const {
        eventfd_t rings = 0;
        eventfd_read(descriptor_, &rings);
    }

private:
    int descriptor_;
};

}  // namespace braid::host
