#pragma once

#include <deque>
#include <functional>
#include <future>
#include <string>

#include "control/api/routes.hpp"
#include "control/router/change/reconfigurer.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::router {

// Makes changes one at a time. Each is read on a thread of its own, since a large file takes
// seconds, and is then made on the control thread.
class ChangeQueue {
public:
    static constexpr std::size_t kMaxWaiting = 64;

    // It may look at the running configuration, which no one changes meanwhile.
    using Read = std::function<config::RouterChange(const config::RouterConfig& running)>;

    ChangeQueue(boost::asio::io_context& io, const Reconfigurer& reconfigurer,
                std::filesystem::path file, std::function<void()> after_change);

    // `title` is for the log. Throws api::Error if too many are waiting.
    void submit(std::string title, Read read, api::Reply reply);
    void reload(api::Reply reply);
    // For a signal. Only the log tells how it went.
    void reload();
    // Nothing is changed or answered from now on.
    void stop() { jobs_.clear(); }

private:
    struct Job {
        std::string title;
        Read read;
        api::Reply reply;
    };

    Read file_reader() const;
    void add(Job job);
    void start_reading();
    void finish();
    api::ChangeCounts make_change(const std::string& title);

    boost::asio::io_context& io_;
    const Reconfigurer reconfigurer_;
    const std::filesystem::path file_;
    const std::function<void()> after_change_;
    std::deque<Job> jobs_;  // the first is being read
    std::future<config::RouterChange> reading_;
};

}  // namespace braid::router
