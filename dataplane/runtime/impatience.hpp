#pragma once

#include <chrono>
#include <ctime>

namespace braid::runtime {

// While it lives, a system call of this thread's that blocks fails with EINTR within `limit`.
class Impatience {
public:
    explicit Impatience(std::chrono::milliseconds limit);
    ~Impatience();
    Impatience(const Impatience&) = delete;
    Impatience& operator=(const Impatience&) = delete;

private:
    timer_t timer_{};
    bool has_timer_ = false;
};

}  // namespace braid::runtime
