#include "control/router/change/change_queue.hpp"

#include <algorithm>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <malloc.h>
#include <spdlog/spdlog.h>

#include "control/config/text_file.hpp"
#include "control/daemon/change_outcome.hpp"

namespace braid::router {

ChangeQueue::ChangeQueue(boost::asio::io_context& io, const Reconfigurer& reconfigurer,
                         std::filesystem::path file, std::function<void()> after_change)
    : io_(io),
      reconfigurer_(reconfigurer),
      file_(std::move(file)),
      after_change_(std::move(after_change)) {}

void ChangeQueue::submit(std::string title, Read read, api::Reply reply) {
    if (jobs_.size() > kMaxWaiting) {
        throw api::Error(api::Status::unavailable,
                         fmt::format("the limit of {} waiting changes is reached", kMaxWaiting));
    }
    add({std::move(title), std::move(read), std::move(reply)});
}

void ChangeQueue::reload(api::Reply reply) {
    submit("reload", file_reader(), std::move(reply));
}

void ChangeQueue::reload() {
    // One that has yet to open the file will do for this signal too.
    if (jobs_.size() < 2 || jobs_.back().reply) {
        add({"reload", file_reader(), nullptr});
    }
}

ChangeQueue::Read ChangeQueue::file_reader() const {
    return [file = file_](const config::RouterConfig&) {
        config::check_readable_again(file);
        return config::RouterChange{.next = config::read_router_config(file), .is_whole = true};
    };
}

void ChangeQueue::add(Job job) {
    jobs_.push_back(std::move(job));
    if (jobs_.size() == 1) {
        start_reading();
    }
}

void ChangeQueue::start_reading() {
    reading_ = std::async(std::launch::async, [this, read = std::move(jobs_.front().read)] {
        std::packaged_task task(read);
        std::future<config::RouterChange> change = task.get_future();
        task(reconfigurer_.config);
        boost::asio::post(io_, [this] { finish(); });  // also if it has failed
        return change.get();
    });
}

void ChangeQueue::finish() {
    if (jobs_.empty()) {
        return;
    }
    const Job job = std::move(jobs_.front());
    api::Response answer;
    try {
        answer = make_change(job.title).response();
    } catch (const std::exception& error) {
        answer = daemon::failed_change(job.title, error);
    }
    jobs_.pop_front();
    if (!jobs_.empty()) {
        start_reading();
    }
    if (job.reply) {
        job.reply(std::move(answer));
    }
}

api::ChangeCounts ChangeQueue::make_change(const std::string& title) {
    config::RouterChange change = reading_.get();
    const bool is_whole = change.is_whole;
    std::vector<std::string> warnings = std::move(change.next.warnings);
    api::ChangeCounts counts = reconfigurer_.change(std::move(change));
    after_change_();
    counts.warnings = std::move(warnings);
    if (is_whole) {
        malloc_trim(0);  // a second copy of the configuration has just gone
    }
    daemon::log_change(title, counts);
    return counts;
}

}  // namespace braid::router
