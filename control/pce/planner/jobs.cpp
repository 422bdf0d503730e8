// The part of Planner that hands work to the computer, one job at a time, and takes the results.

#include <algorithm>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/pce/planner/planner.hpp"
#include "control/pce/state/digest.hpp"

namespace braid::pce {
namespace {

// Questions and bookings take turns, so neither waits for more than one such job.
constexpr std::size_t kBookingsInJob = 1024;
constexpr std::size_t kQuestionsInJob = 256;

}  // namespace

struct Planner::Batch {
    std::shared_ptr<const Network> network;
    Ledger ledger;
    std::vector<BookingKey> keys;
    std::vector<std::uint64_t> revisions;
    std::vector<Task> tasks;
    std::vector<Placement> results;
};

void Planner::advance(Time now) {
    now_ = now;
    expire();
    if (busy_) {
        return;
    }
    save();
    if (waiting_.empty() && std::exchange(room_was_freed_, false)) {
        for (const BookingKey& key : troubled_) {
            if (const auto position = bookings_.find(key); position->second.lacks_room) {
                recompute(position);
            }
        }
    }
    const bool has_placing = !waiting_.empty() || !proposals_.empty();
    answered_last_ = !questions_.empty() && !(answered_last_ && has_placing);
    if (answered_last_) {
        answer_questions();
    } else if (!proposals_.empty() &&
               (waiting_.empty() || proposals_.front().first < waiting_.begin()->first)) {
        place_proposal();
    } else if (!waiting_.empty()) {
        place_waiting();
    }
}

void Planner::answer_questions() {
    const auto ledger = std::make_shared<const Ledger>(ledger_);
    std::vector<Computer::Work> pieces;
    std::vector<std::function<void()>> answers;
    for (; !questions_.empty() && pieces.size() < kQuestionsInJob; questions_.pop_front()) {
        Question& question = questions_.front();
        std::vector<Placement> freed;
        for (const BookingKey& key : question.replaces) {
            if (const Booking* replaced = find(key)) {
                freed.push_back(replaced->placement);
            }
        }
        pieces.emplace_back([network = network_, ledger, compute = std::move(question.compute),
                             freed = std::move(freed)] {
            Ledger own = *ledger;
            for (const Placement& placement : freed) {
                release(own, placement);
            }
            compute(*network, own);
        });
        answers.push_back(std::move(question.answer));
    }
    busy_ = true;
    computer_.run(std::move(pieces), [this, answers = std::move(answers)] {
        busy_ = false;
        for (const auto& answer : answers) {
            answer();
        }
    });
}

void Planner::run(const std::shared_ptr<Batch>& batch, std::function<void()> done) {
    batch->network = network_;
    batch->ledger = ledger_;
    busy_ = true;
    computer_.run(
        {[batch] { batch->results = place_all(*batch->network, batch->ledger, batch->tasks); }},
        [this, done = std::move(done)] {
            busy_ = false;
            done();
        });
}

void Planner::place_waiting() {
    const auto batch = std::make_shared<Batch>();
    while (!waiting_.empty() && batch->tasks.size() < kBookingsInJob) {
        const auto& [key, booking] = *waiting_.extract(waiting_.begin()).mapped();
        batch->keys.push_back(key);
        batch->revisions.push_back(booking.revision);
        std::vector<Goal> goals = fallbacks(*network_, booking);
        const std::size_t attempt = std::min(booking.attempt, goals.size() - 1);
        batch->tasks.push_back({std::move(goals[attempt]), booking.placement});
    }
    run(batch, [this, batch] {
        std::vector<BookingKey> settled;
        for (std::size_t i = 0; i < batch->keys.size(); ++i) {
            const auto position = bookings_.find(batch->keys[i]);
            if (position == bookings_.end() || position->second.revision != batch->revisions[i]) {
                continue;
            }
            if (batch->network == network_ &&
                take_result(position, batch->tasks[i].goal, std::move(batch->results[i]))) {
                settled.push_back(position->first);
            } else {
                waiting_.emplace(position->second.order, position);
            }
        }
        unsaved_.insert(settled.begin(), settled.end());
        save();
        for (const BookingKey& key : settled) {
            // One listener may cancel the booking of the next, or replace itself.
            if (const Booking* booking = find(key); booking != nullptr && booking->listener) {
                std::function(booking->listener)();
            }
        }
    });
}

// Returns false if the booking must be computed once more.
bool Planner::take_result(Bookings::iterator position, const Goal& goal, Placement result) {
    Booking& booking = position->second;
    std::string problem = std::move(result.error);
    booking.lacks_room = result.lacks_room || (booking.attempt > 0 && booking.lacks_room) ||
                         std::holds_alternative<TreeTask>(goal);
    if (problem.empty()) {
        // A PCC may have taken the room meanwhile.
        release(ledger_, booking.placement);
        const bool has_room = fits(*network_, ledger_, result);
        reserve(ledger_, booking.placement);
        if (!has_room) {
            return false;
        }
        if (booking.placement != Placement{} && booking.placement != result) {
            spdlog::info("{} is placed anew: {}", position->first,
                         !booking.suspects.all.empty() ? "its headend has reported a path down"
                         : booking.answers || booking.lost_link
                             ? "the network has changed"
                             : "what is asked of it has changed");
        }
        set_placement(booking, std::move(result));
        booking.answers = true;
        booking.lost_link = false;
        problem = shortfall(*network_, booking, goal);
    } else if (++booking.attempt < fallbacks(*network_, booking).size()) {
        return false;
    } else if (!booking.in_use) {
        set_placement(booking, {});
        booking.answers = false;
        unsave(position);
    }
    if (const auto& suspects = booking.suspects.all; !problem.empty() && !suspects.empty()) {
        problem +=
            fmt::format(" (link {:?}{} counts as excluded, since a path over it was reported down)",
                        network_->topology().links[suspects.front()].name,
                        suspects.size() > 1 ? ", among others," : "");
    }
    booking.pending = false;
    set_problem(position, std::move(problem));
    return true;
}

void Planner::set_problem(Bookings::iterator position, std::string problem) {
    auto& [key, booking] = *position;
    if (problem.empty()) {
        troubled_.erase(key);
    } else {
        troubled_.insert(key);
    }
    if (!problem.empty() && problem != booking.problem) {
        spdlog::warn("{} is not as it is wanted: {}", key, problem);
    } else if (problem.empty() && !booking.problem.empty()) {
        spdlog::info("{} is placed: the network now allows it", key);
    }
    booking.problem = std::move(problem);
}

// A PCC may have taken the room while the batch was computed.
bool Planner::has_room_for(const Batch& batch) const {
    Ledger ledger = ledger_;
    for (std::size_t i = 0; i < batch.keys.size(); ++i) {
        if (const Booking* booking = find(batch.keys[i])) {
            release(ledger, booking->placement);
        }
        if (!fits(*network_, ledger, batch.results[i])) {
            return false;
        }
        reserve(ledger, batch.results[i]);
    }
    return true;
}

void Planner::place_proposal() {
    if (const auto& prepare = proposals_.front().second.prepare; !proposed_) {
        proposed_ = prepare ? prepare() : Goals{};
    }
    const auto batch = std::make_shared<Batch>();
    for (const auto& [key, goal] : proposed_.value_or(Goals{})) {
        const Booking* booking = find(key);
        if (booking != nullptr && booking->answers && booking->listener &&
            booking->digest == digest_of(goal, topology_digest_)) {
            continue;  // it stays where it is, on a detour too
        }
        batch->keys.push_back(key);
        batch->tasks.push_back({goal, booking != nullptr ? booking->placement : Placement{}});
    }
    run(batch, [this, batch] {
        const auto failed = std::ranges::find_if_not(batch->results, &Placement::is_placed);
        if ((batch->network != network_ && !batch->keys.empty()) ||
            (failed == batch->results.end() && !has_room_for(*batch))) {
            return;  // it is computed again
        }
        const Proposal proposal = std::move(proposals_.front().second);
        proposals_.pop_front();
        if (!std::exchange(proposed_, std::nullopt) ||
            !proposal.approve(failed == batch->results.end()
                                  ? ""
                                  : batch->keys[failed - batch->results.begin()] + ": " +
                                        failed->error)) {
            return;
        }
        for (std::size_t i = 0; i < batch->keys.size(); ++i) {
            const auto position = entry(batch->keys[i]);
            Booking& booking = position->second;
            booking.goal = std::move(batch->tasks[i].goal);
            booking.digest = digest_of(*booking.goal, topology_digest_);
            booking.answers = true;
            booking.pending = false;
            booking.suspects = {};
            set_placement(booking, std::move(batch->results[i]));
            set_problem(position, shortfall(*network_, booking, *booking.goal));
            retire(batch->keys[i]);
        }
        unsaved_.insert(batch->keys.begin(), batch->keys.end());
        save();
        proposal.on_booked();
    });
}

}  // namespace braid::pce
