#include "dataplane/runtime/link_notices.hpp"

#include <array>
#include <cerrno>
#include <system_error>

#include <linux/rtnetlink.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dataplane/runtime/urgent_thread.hpp"

namespace braid::runtime {
namespace {

int or_fail_to_listen(int result) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot listen on netlink");
    }
    return result;
}

}  // namespace

LinkNotices::Descriptor::Descriptor(int number) : number_(or_fail_to_listen(number)) {}

LinkNotices::Descriptor::~Descriptor() {
    close(number_);
}

LinkNotices::LinkNotices(std::function<void()> on_notice)
    : netlink_(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE)) {
    const sockaddr_nl links{.nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK};
    or_fail_to_listen(
        bind(netlink_.get(), reinterpret_cast<const sockaddr*>(&links), sizeof links));
    thread_ = std::jthread([this, on_notice = std::move(on_notice)] { listen(on_notice); });
}

LinkNotices::~LinkNotices() {
    stop_.ring();
}

void LinkNotices::listen(const std::function<void()>& on_notice) const {
    become_urgent("link-notices");
    std::array<pollfd, 2> bells{{{netlink_.get(), POLLIN, 0}, {stop_.descriptor(), POLLIN, 0}}};
    for (;;) {
        poll(bells.data(), bells.size(), -1);
        if (bells[1].revents != 0) {
            return;
        }
        // The links are asked afresh, so it matters neither what a notice says nor if one is lost.
        while (recv(netlink_.get(), nullptr, 0, 0) >= 0) {
        }
        on_notice();
    }
}

}  // namespace braid::runtime
