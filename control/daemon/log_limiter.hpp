#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include <spdlog/common.h>

namespace braid::daemon {

struct LogLine {
    spdlog::log_clock::time_point time;
    spdlog::level::level_enum level = spdlog::level::info;
    std::string text;
};

// Decides which lines are written now, which later, and which are only counted. It has no clock.
//
// A line of the form `SUBJECT is STATE` is about that subject, and any other is about itself. Lines
// whose subjects differ only in names, numbers and addresses are of one kind.
class LogLimiter {
public:
    using Time = std::chrono::steady_clock::time_point;
    // Returns false if there is no room for the line now.
    using Write = std::function<bool(const LogLine&)>;

    explicit LogLimiter(Write write) : write_(std::move(write)) {}

    void offer(LogLine line, Time now);
    // Writes what is due of all that has been held back.
    void release(Time now);
    // The same whether it is due or not.
    void release_all();
    bool holds_any() const;

private:
    // A token bucket, kept as the time at which it is full again.
    template <int Burst, int PerSecond>
    class Allowance {
    public:
        bool has_any(Time now) const { return full_at_ - (Burst - 1) * kInterval <= now; }
        void take(Time now) { full_at_ = std::max(full_at_, now) + kInterval; }

    private:
        static constexpr std::chrono::milliseconds kInterval{1000 / PerSecond};

        Time full_at_;
    };

    struct Held {
        std::size_t count = 0;
        LogLine last;
    };

    struct Subject {
        Allowance<10, 1> allowance;
        Time heard_of;
        Held held;
    };

    struct Kind {
        // Apart, so that a stream of new lines cannot keep a subject's last one waiting.
        Allowance<200, 10> prompt;
        Allowance<200, 10> late;
        std::unordered_map<std::size_t, Subject> subjects;  // by hash
        std::deque<Subject*> waiting;
        Held others;  // of subjects that the log is not following
        Time others_due;
    };

    static Subject* follow(Kind& kind, std::size_t subject, Time now);
    bool write_last(Held& held, std::string_view which);

    Write write_;
    std::map<std::string, Kind> kinds_;
};

}  // namespace braid::daemon
