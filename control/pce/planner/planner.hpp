#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "control/config/pce_config.hpp"
#include "control/pce/planner/computer.hpp"
#include "control/pce/planner/renumbering.hpp"
#include "control/pce/state/booking.hpp"

namespace braid::pce {

class Store;

// Keeps the network, its ledger and every booking, and has them computed as they need it. It lives
// on the session thread; the computer sees only copies and what never changes.
class Planner {
public:
    // A computation that books nothing.
    struct Question {
        std::function<void(const Network&, const Ledger&)> compute;  // on any thread
        std::function<void()> answer;
        std::set<BookingKey> replaces;  // their bandwidth counts as free
    };

    using Bookings = std::map<BookingKey, Booking>;
    using Goals = std::vector<std::pair<BookingKey, Goal>>;

    // Goals that get their places together, or not at all. Proposals take turns, each after the
    // bookings that were waiting before it.
    struct Proposal {
        // Gives the goals when its turn comes, or else nothing, which ends it. Absent: it has none.
        std::function<std::optional<Goals>()> prepare;
        // Gets why the first that has no place has none, if any. Says whether to book them.
        std::function<bool(const std::string& failure)> approve = [](const auto&) { return true; };
        // Nothing is being computed during this call.
        std::function<void()> on_booked;
    };

    // Takes up the link changes and the placements that `store` holds. `config` must outlast this.
    Planner(const config::PceConfig& config, Store& store, Computer::Post post, Time now);

    const Network& network() const { return *network_; }
    std::shared_ptr<const Network> shared_network() const { return network_; }
    const Ledger& ledger() const { return ledger_; }
    const Bookings& bookings() const { return bookings_; }
    const Booking* find(const BookingKey& key) const;
    const std::set<BookingKey>& troubled() const { return troubled_; }

    // Has the goal placed, unless it already is. A booking that had no place takes `present`.
    void book(const BookingKey& key, Goal goal, std::function<void()> listener,
              Placement present = {});
    // Reserves what a PCC has chosen for itself.
    void hold(const BookingKey& key, Placement placement);
    void cancel(const BookingKey& key);
    // Cancels it after the state time-out, unless it is booked or held again.
    void retire(const BookingKey& key);
    void ask(Question question) { questions_.push_back(std::move(question)); }
    void propose(Proposal proposal);
    std::size_t proposal_count() const { return proposals_.size(); }

    void change_link(LinkIndex index, config::Link link);
    // `topology` is the file's with what the API has set. Nothing may be in computation. Questions
    // are dropped, and every goal must be booked again, or cancelled, before advance().
    void change_topology(const config::Topology& of_file, config::Topology topology,
                         const Renumbering& renumbering);
    // A PCC reports these of the booking's routes as failed, and those as working.
    void observe(const BookingKey& key, std::span<const Route* const> failed,
                 std::span<const Route* const> working);
    // The link works if it is up, whatever was reported.
    void acquit(LinkIndex link) { acquit({&link, 1}, true); }
    // A router has come, which explains why paths over its links were reported down. Those of
    // before a restart it doesn't: then every router comes.
    void on_node_up(NodeIndex node);
    void reoptimize();
    // So that what is to be computed now still is after a restart.
    void save_pending();

    // Follows every event: lets time pass, and starts what waits to be computed.
    void advance(Time now);

private:
    using FormerLinks = std::map<LinkIndex, const config::Link*>;
    struct Batch;

    Bookings::iterator entry(const BookingKey& key);
    void set_placement(Booking& booking, Placement placement);
    void recompute(Bookings::iterator position);
    bool stop_expiry(Bookings::iterator position);
    void acquit(std::span<const LinkIndex> links, bool of_any_run);
    void expire();
    void follow_links(const FormerLinks& former, bool reshapes);
    void renumber(Bookings::iterator position, const Renumbering& renumbering,
                  std::uint64_t former_digest);
    void answer_questions();
    void place_waiting();
    void place_proposal();
    void run(const std::shared_ptr<Batch>& batch, std::function<void()> done);
    bool take_result(Bookings::iterator position, const Goal& goal, Placement result);
    void set_problem(Bookings::iterator position, std::string problem);
    bool has_room_for(const Batch& batch) const;
    void save();
    void unsave(Bookings::iterator position);

    const config::PceConfig& config_;
    Store& store_;
    std::uint64_t topology_digest_;
    std::shared_ptr<const Network> network_;
    Ledger ledger_;
    Time now_;

    Bookings bookings_;
    std::uint64_t counter_ = 0;                            // gives orders and revisions
    std::map<std::uint64_t, Bookings::iterator> waiting_;  // by order
    std::set<BookingKey> troubled_;                        // those with a problem
    std::set<BookingKey> detoured_;                        // those that avoid a link
    bool room_was_freed_ = false;
    std::set<BookingKey> cancelled_;  // still in the store
    std::set<BookingKey> unsaved_;
    std::optional<Time> save_again_at_;  // while the store fails
    std::set<std::pair<Time, BookingKey>> alarms_;
    std::deque<Question> questions_;
    std::deque<std::pair<std::uint64_t, Proposal>> proposals_;  // with their orders
    std::optional<Goals> proposed_;  // by the first of them, once it is prepared
    bool busy_ = false;
    bool answered_last_ = false;

    Computer computer_;
};

}  // namespace braid::pce
