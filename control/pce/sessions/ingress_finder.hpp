#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "control/config/pce_config.hpp"
#include "control/pce/sessions/address_book.hpp"
#include "control/pce/state/booking.hpp"
#include "control/pcep/lsp_entry.hpp"

namespace braid::pce {

// Asks the peer PCEs where a flow enters this domain (draft-chen-pce-bier-te-path-06 section 2.2).
// Peers go by their positions in the file.
class IngressFinder {
public:
    using Listener = std::function<void(const model::MulticastFlow&)>;

    struct Finding {
        std::optional<NodeIndex> ingress;
        bool is_pending = true;
    };

    // `listener` hears of each search that ends.
    IngressFinder(const config::PceConfig& config, const AddressBook& addresses, Listener listener);

    // What is known so far. The first call for a flow starts a search.
    Finding find(const model::MulticastFlow& flow);
    void forget(const model::MulticastFlow& flow);

    // `outbox` must last until on_down().
    void on_up(std::size_t peer, pcep::Outbox& outbox, const pcep::Capabilities& capabilities);
    void on_down(std::size_t peer);
    void on_room(std::size_t peer);
    void on_message(std::size_t peer, pcep::Message message);
    void advance(Time now);

private:
    struct Offer {
        std::uint32_t cost = 0;
        NodeIndex node = 0;

        auto operator<=>(const Offer&) const = default;
    };
    struct Search {
        Finding finding;
        std::optional<Offer> best;
        std::map<std::size_t, std::uint32_t> awaited;  // request IDs, by peer
        Time due;                                      // to give up, or to ask again
    };
    struct Channel {
        pcep::Outbox* outbox = nullptr;
        std::map<std::uint32_t, model::MulticastFlow> asked;  // by request ID
        std::set<std::uint32_t> unsent;  // those that wait for the peer to read
    };

    void start(const model::MulticastFlow& flow, Search& search);
    void ask(std::size_t peer, const model::MulticastFlow& flow, Search& search);
    void take_answer(std::size_t peer, std::uint32_t id,
                     const std::vector<pcep::IngressObject>& offers);
    void set_alarm(const model::MulticastFlow& flow, Search& search, Time due);
    void cancel(Search& search);
    void conclude(const model::MulticastFlow& flow, Search& search);

    const config::PceConfig& config_;
    const AddressBook& addresses_;
    Listener listener_;
    std::vector<Channel> channels_;
    std::map<model::MulticastFlow, Search> searches_;
    std::set<std::pair<Time, model::MulticastFlow>> alarms_;  // one for a search at most
    std::uint32_t last_request_id_ = 0;
    Time now_;
};

}  // namespace braid::pce
