#pragma once

#include <functional>
#include <thread>

#include "dataplane/host/doorbell.hpp"

namespace braid::runtime {

// net_af_packet raises no link interrupt, so this thread waits for the kernel's own notices.
class LinkNotices {
public:
    // `on_notice` is called on that thread, when any interface of this network namespace has
    // changed. Throws std::system_error.
    explicit LinkNotices(std::function<void()> on_notice);
    ~LinkNotices();
    LinkNotices(const LinkNotices&) = delete;
    LinkNotices& operator=(const LinkNotices&) = delete;

private:
    class Descriptor {
    public:
        explicit Descriptor(int number);
        ~Descriptor();
        Descriptor(const Descriptor&) = delete;
        Descriptor& operator=(const Descriptor&) = delete;

        int get() const { return number_; }

    private:
        int number_;
    };

    void listen(const std::function<void()>& on_notice) const;

    const Descriptor netlink_;
    const host::Doorbell stop_;
    std::jthread thread_;
};

}  // namespace braid::runtime
