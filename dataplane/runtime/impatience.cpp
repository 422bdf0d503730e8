#include "dataplane/runtime/impatience.hpp"

#include <csignal>

#include <unistd.h>

namespace braid::runtime {

Impatience::Impatience(std::chrono::milliseconds limit) {
    struct sigaction action {};  // without SA_RESTART
    action.sa_handler = [](int) {};
    sigaction(SIGURG, &action, nullptr);

    sigevent event{};
    event.sigev_signo = SIGURG;
    event.sigev_notify = SIGEV_THREAD_ID;
    event._sigev_un._tid = gettid();
    has_timer_ = timer_create(CLOCK_MONOTONIC, &event, &timer_) == 0;
    if (has_timer_) {
        const timespec period{limit.count() / 1000, limit.count() % 1000 * 1'000'000};
        const itimerspec schedule{period, period};
        timer_settime(timer_, 0, &schedule, nullptr);
    }
}

Impatience::~Impatience() {
    if (has_timer_) {
        timer_delete(timer_);
    }
}

}  // namespace braid::runtime
