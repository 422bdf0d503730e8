// The half of Peer that tells the PCC what to change.

#include "control/pce/sessions/peer.hpp"

namespace braid::pce {

using pcep::LspEntry;
using pcep::MessageType;

// Removals and withdrawals go first, since they free the names, flows and binding SIDs that others
// may need.
void Peer::review(const std::string& key) {
    if (!synchronized_ || !queued_.insert(key).second) {
        return;
    }
    if (const Step step = next_step(key); step == Step::remove || step == Step::unbind) {
        to_review_.push_front(key);
    } else {
        to_review_.push_back(key);
    }
}

void Peer::send_requests() {
    while (!to_review_.empty() && outbox_.has_room()) {
        const std::string key = std::move(to_review_.front());
        to_review_.pop_front();
        queued_.erase(key);
        // An update can follow another. All else waits for its answer.
        if (const auto open = unanswered_.find(key);
            open != unanswered_.end() && open->second.step != Step::update) {
            open->second.is_outdated = true;
            continue;
        }
        try {
            take(next_step(key), key);
        } catch (const Unsendable& problem) {
            note_problem(key, problem.what());
        }
    }
}

// Keys wait while the PCC doesn't read, and it may meanwhile report and remove LSPs without end.
void Peer::prune_reviews(const std::string& removed) {
    constexpr std::size_t kBytesInEntry = 128;
    constexpr std::size_t kTolerated = 256 << 10;
    stale_bytes_ += kBytesInEntry + removed.size();
    // The more there is to walk, the rarer the walk.
    if (stale_bytes_ < kTolerated + to_review_.size() * kBytesInEntry / 2) {
        return;
    }
    stale_bytes_ = 0;
    std::erase_if(to_review_, [this](const std::string& key) {
        if (database_.find(key) != nullptr || headend()->find(key) != nullptr ||
            unanswered_.contains(key)) {
            return false;
        }
        take(Step::none, key);
        queued_.erase(key);
        return true;
    });
}

Peer::Step Peer::next_step(const std::string& key) const {
    const ReportedLsp* reported = database_.find(key);
    const Wanted* wanted = headend()->find(key);
    if (wanted == nullptr) {
        return reported != nullptr ? step_for_unwanted(*reported) : Step::none;
    }
    if (reported == nullptr) {
        return wanted->is_ready && !wanted->is_delegated ? Step::create : Step::none;
    }
    const bool can_initiate = reported->initiated && identity_.capabilities.instantiates();
    if (!reported->delegated) {
        return can_initiate ? Step::claim : Step::give_up;
    }
    if (!wanted->is_ready) {
        return Step::none;
    }
    if (is_updatable(*reported, wanted->lsp, recipient())) {
        return holds_anothers_binding(*reported, wanted->lsp) ? Step::unbind : Step::update;
    }
    return can_initiate ? Step::remove : Step::give_up;
}

Peer::Step Peer::step_for_unwanted(const ReportedLsp& reported) const {
    if (!reported.initiated) {
        return Step::none;
    }
    const bool was_wanted = headend()->withdrawn.contains(reported.key);
    if (!reported.delegated) {
        return was_wanted && identity_.capabilities.instantiates() ? Step::claim : Step::none;
    }
    if ((was_wanted || is_own(reported)) && identity_.capabilities.instantiates()) {
        return Step::remove;
    }
    // It may be another PCE's. If none wants it, the PCC's state time-out removes it.
    return !reported.returned && identity_.capabilities.updates() ? Step::release : Step::none;
}

bool Peer::holds_anothers_binding(const ReportedLsp& reported, const model::Lsp& wanted) const {
    const auto* present = std::get_if<model::CandidatePath>(&reported.lsp);
    if (present == nullptr || !present->binding_sid) {
        return false;
    }
    // A SID from the PCC's own file stays, unless this PCE's gives the LSP another.
    const auto& sid = std::get<model::CandidatePath>(wanted).binding_sid;
    return (reported.initiated || sid) && sid != present->binding_sid &&
           headend()->binding_sids.contains(*present->binding_sid);
}

// Only an SR Policy association names the PCE that made an LSP.
bool Peer::is_own(const ReportedLsp& reported) const {
    return reported.initiated && reported.is_associated() &&
           std::get<model::CandidatePath>(reported.lsp).id.originator == identity_.originator;
}

void Peer::take(Step step, const std::string& key) {
    const ReportedLsp* reported = database_.find(key);
    const Wanted* wanted = headend()->find(key);
    if (wanted == nullptr) {
        problems_.erase(key);
        refused_.erase(key);
    }
    if (step != Step::claim) {
        headend()->withdrawn.erase(key);
    }
    switch (step) {
    case Step::none:
        break;
    case Step::create:
        create(key);
        break;
    case Step::update:
        // While one is on its way, the last report doesn't say what the PCC will have.
        if (auto entry = update(*reported, *wanted, recipient(), unanswered_.contains(key))) {
            outbox_.send(open_request(step, key, std::move(*entry)));
        } else {
            problems_.erase(key);
        }
        break;
    case Step::unbind:
        outbox_.send(open_request(step, key, unbinding(*reported, *wanted, recipient())));
        break;
    case Step::remove:
        close_request(key);
        database_.free_name(reported->id);
        outbox_.send(open_request(step, reported->key, removal(*reported)));
        if (is_own(*reported)) {
            discriminators_.erase(std::get<model::CandidatePath>(reported->lsp).id.discriminator);
        }
        review(key);
        break;
    case Step::claim:
        outbox_.send(open_request(step, key, claim(*reported)));
        break;
    case Step::release:
        database_.mark_returned(reported->id);
        outbox_.send(open_request(step, key, release(*reported)));
        close_request(key);  // nothing depends on its answer
        break;
    case Step::give_up:
        throw Unsendable("the PCC has an LSP of its own by that name");
    }
}

// RFC 9059 section 5.1: both halves of a single-sided pair go in one PCInitiate.
void Peer::create(const std::string& key) {
    const Wanted wanted = with_own_id(*headend()->find(key));
    LspEntry entry = creation(wanted, recipient());
    std::optional<Wanted> companion;
    std::optional<LspEntry> other_half;
    if (!wanted.companion.empty() && !unanswered_.contains(wanted.companion) &&
        next_step(wanted.companion) == Step::create) {
        companion = with_own_id(*headend()->find(wanted.companion));
        other_half = creation(*companion, recipient());
    }
    pcep::Message message = open_creation(key, wanted, std::move(entry));
    if (other_half) {
        std::ranges::move(
            open_creation(wanted.companion, *companion, std::move(*other_half)).objects,
            std::back_inserter(message.objects));
    }
    outbox_.send(message);
}

pcep::Message Peer::open_request(Step step, const std::string& key, LspEntry entry) {
    close_request(key);
    // RFC 8231 section 7.2 reserves the lowest and the highest.
    last_srp_id_ = last_srp_id_ % (UINT32_MAX - 1) + 1;
    entry.srp->id = last_srp_id_;
    unanswered_[key] = {step, last_srp_id_};
    keys_[last_srp_id_] = key;
    const bool updates = step == Step::update || step == Step::unbind || step == Step::release;
    return pcep::to_message(updates ? MessageType::update : MessageType::initiate,
                            std::move(entry));
}

pcep::Message Peer::open_creation(const std::string& key, const Wanted& wanted, LspEntry entry) {
    pcep::Message message = open_request(Step::create, key, std::move(entry));
    if (const auto* candidate = std::get_if<model::CandidatePath>(&wanted.lsp)) {
        Request& request = unanswered_[key];
        request.color = candidate->color;
        request.discriminator = candidate->id.discriminator;
    }
    return message;
}

// A discriminator is a position in a file, which an LSP from before an edit may still hold.
Wanted Peer::with_own_id(Wanted wanted) {
    if (auto* candidate = std::get_if<model::CandidatePath>(&wanted.lsp)) {
        candidate->id.originator = identity_.originator;
        std::uint32_t& discriminator = candidate->id.discriminator;
        if (discriminators_.contains(discriminator)) {
            discriminator = *discriminators_.rbegin() + 1;
        }
        discriminators_.insert(discriminator);
    }
    return wanted;
}

}  // namespace braid::pce
