#include "control/daemon/log.hpp"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spdlog/details/os.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "control/daemon/log_limiter.hpp"

namespace braid::daemon {
namespace {

constexpr std::size_t kMaxLineBytes = 2000;
constexpr std::size_t kMaxQueuedBytes = 256 << 10;
constexpr std::chrono::milliseconds kTimeBetweenReleases{100};
constexpr std::chrono::seconds kTimeToFinish{1};

// Whatever a call site forgot to quote, a peer's text cannot start a line or drive a terminal.
std::string as_plain_text(std::string_view text) {
    const auto is_plain = [](unsigned char byte) { return byte >= ' ' && byte < 0x7f; };
    std::string plain;
    while (!text.empty()) {
        const auto* odd = std::ranges::find_if_not(text, is_plain);
        const auto* rest = std::find_if(odd, text.end(), is_plain);
        plain.append(text.begin(), odd);
        if (odd != rest) {
            const std::string quoted = fmt::format("{:?}", std::string_view(odd, rest));
            plain.append(quoted, 1, quoted.size() - 2);
        }
        text = {rest, text.end()};
    }
    return plain;
}

// It loses its middle, since a reason follows a name.
std::string shortened(std::string_view text) {
    if (text.size() <= kMaxLineBytes) {
        return std::string(text);
    }
    return fmt::format("{}...{}", text.substr(0, kMaxLineBytes / 2),
                       text.substr(text.size() - kMaxLineBytes / 2));
}

// Otherwise the first socket or state file would take the number, and get the log.
void reserve_standard_descriptors() {
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            open("/dev/null", O_RDWR);
        }
    }
}

bool goes_to_a_file() {
    struct stat status {};
    return fstat(STDERR_FILENO, &status) == 0 && S_ISREG(status.st_mode);
}

// systemd.exec(5). The variable may be inherited by a process whose log goes elsewhere.
bool goes_to_the_journal() {
    const char* stream = secure_getenv("JOURNAL_STREAM");
    struct stat status {};
    return stream != nullptr && fstat(STDERR_FILENO, &status) == 0 &&
           fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

// As the journal takes it from the start of a line.
const char* priority_of(spdlog::level::level_enum level) {
    constexpr std::array kByLevel{SD_DEBUG, SD_DEBUG, SD_INFO, SD_WARNING, SD_ERR, SD_CRIT};
    return kByLevel.at(level);
}

// What a closed pipe or a full disk refuses is lost.
void write_out(std::string_view text) {
    while (!text.empty()) {
        if (const ssize_t written = write(STDERR_FILENO, text.data(), text.size()); written > 0) {
            text.remove_prefix(written);
        } else if (written < 0 && (errno == EAGAIN || errno == EINTR)) {
            pollfd room{STDERR_FILENO, POLLOUT, 0};
            poll(&room, 1, -1);
        } else {
            return;
        }
    }
}

// The router moves that thread off its workers' CPUs.
void stay_beside_main_thread() {
    if (cpu_set_t cpus; sched_getaffinity(getpid(), sizeof cpus, &cpus) == 0) {
        sched_setaffinity(0, sizeof cpus, &cpus);
    }
}

}  // namespace

// A file is written at once. A pipe, a socket or a terminal has a reader that may stop, so it is
// written by a thread, which also releases what the limiter holds.
class Log::Sink final : public spdlog::sinks::base_sink<std::mutex>,
                        public std::enable_shared_from_this<Sink> {
public:
    void finish() {
        std::unique_lock lock(mutex_);
        limiter_.release_all();
        is_finishing_ = true;
        changed_.notify_all();
        if (!thread_.joinable()) {
            return;
        }
        if (changed_.wait_for(lock, kTimeToFinish, [this] { return has_finished_; })) {
            lock.unlock();
            thread_.join();
        } else {
            thread_.detach();
        }
    }

private:
    void sink_it_(const spdlog::details::log_msg& message) override {
        limiter_.offer({message.time, message.level,
                        shortened({message.payload.data(), message.payload.size()})},
                       std::chrono::steady_clock::now());
        if (is_finishing_ || (queue_.empty() && (is_releasing_ || !limiter_.holds_any()))) {
            return;
        }
        if (!thread_.joinable()) {
            thread_ = std::thread([self = shared_from_this()] { self->run(); });
        }
        changed_.notify_all();
    }

    void flush_() override {}

    bool put(const LogLine& line) {
        if (queue_.size() >= kMaxQueuedBytes) {
            return false;
        }
        const std::string text = as_plain_text(line.text);
        const spdlog::details::log_msg message(line.time, {}, {}, line.level, text);
        spdlog::memory_buf_t buffer;
        formatter_->format(message, buffer);
        std::string whole(buffer.data(), buffer.size());
        if (has_colors_ && line.level >= spdlog::level::warn) {
            whole.insert(message.color_range_end, "\033[m");
            whole.insert(message.color_range_start,
                         line.level == spdlog::level::warn ? "\033[1;33m" : "\033[1;31m");
        }
        if (is_journal_) {
            whole.insert(0, priority_of(line.level));
        }
        if (is_file_) {
            write_out(whole);
        } else {
            queue_ += whole;
        }
        return true;
    }

    void run() {
        pthread_setname_np(pthread_self(), "log");
        std::unique_lock lock(mutex_);
        while (!is_finishing_ || !queue_.empty() || limiter_.holds_any()) {
            stay_beside_main_thread();
            if (is_finishing_) {
                limiter_.release_all();
            } else {
                limiter_.release(std::chrono::steady_clock::now());
            }
            is_releasing_ = limiter_.holds_any();
            if (!queue_.empty()) {
                const std::string text = std::exchange(queue_, {});
                lock.unlock();
                write_out(text);
                lock.lock();
            } else if (is_releasing_) {
                changed_.wait_for(lock, kTimeBetweenReleases);
            } else if (!is_finishing_) {
                changed_.wait(lock);
            }
        }
        has_finished_ = true;
        changed_.notify_all();
    }

    const bool is_file_ = goes_to_a_file();
    const bool is_journal_ = goes_to_the_journal();
    const bool has_colors_ = isatty(STDERR_FILENO) != 0 && spdlog::details::os::is_color_terminal();
    // All that follows is under mutex_, which no one holds while waiting for a reader.
    LogLimiter limiter_{[this](const LogLine& line) { return put(line); }};
    std::string queue_;
    bool is_releasing_ = false;  // so the thread wakes by itself
    bool is_finishing_ = false;
    bool has_finished_ = false;
    std::condition_variable changed_;
    std::thread thread_;  // started when it is first needed
};

Log::Log(const std::string& name, const std::string& level) {
    reserve_standard_descriptors();
    sink_ = std::make_shared<Sink>();
    spdlog::set_default_logger(std::make_shared<spdlog::logger>(name, sink_));
    spdlog::set_pattern(goes_to_the_journal() ? "%l: %v" : "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
    spdlog::set_level(spdlog::level::from_str(level));
}

Log::~Log() {
    sink_->finish();
}

}  // namespace braid::daemon
