#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "control/pce/headend.hpp"
#include "control/pce/lsp_database.hpp"
#include "control/pce/requests.hpp"

namespace braid::pce {

// The PCE's side of one session that is up, with no socket and no clock. It keeps the PCC's reports
// and, once they are all in, closes the gap between them and the file.
class Peer {
public:
    struct Identity {
        model::IpAddress address;
        pcep::Capabilities capabilities;
        const Headend* headend = nullptr;  // null if the topology doesn't know the PCC
        model::IpAddress originator;       // this PCE, in the IDs of its candidate paths
    };

    // `groups` is shared by all sessions.
    Peer(Identity identity, pcep::Outbox& outbox, model::Groups& groups);

    void on_message(pcep::Message message);
    // Sends what there is room for of the requests that wait.
    void send_requests();

    const model::IpAddress& address() const { return identity_.address; }
    const Headend* headend() const { return identity_.headend; }
    bool synchronized() const { return synchronized_; }
    const LspDatabase& database() const { return database_; }
    // Why the file's LSP of that name is not as the file has it, if that is known.
    const std::string* problem(const std::string& name) const;

private:
    struct Step {
        enum class Kind : std::uint8_t { create, update, unbind, remove, claim, release };

        Kind kind;
        pcep::PlspId id = 0;
        const model::Lsp* wanted = nullptr;
    };

    void on_report(const pcep::LspEntry& report);
    void follow(const pcep::LspEntry& report, bool was_delegated);
    void on_answer(const Step& step, const pcep::LspEntry& report);
    void on_error(const pcep::Message& message);
    void plan();
    void review(pcep::PlspId id, const ReportedLsp& reported);
    bool holds_anothers_binding(const ReportedLsp& reported, const model::Lsp& wanted) const;
    bool is_own(const ReportedLsp& reported) const;
    std::optional<pcep::LspEntry> request_for(const Step& step);
    model::Lsp with_own_id(model::Lsp wanted);
    void note_problem(const model::Lsp& wanted, const std::string& problem);
    Recipient recipient() const { return {headend()->node, identity_.capabilities}; }

    Identity identity_;
    pcep::Outbox& outbox_;
    LspDatabase database_;
    bool synchronized_ = false;
    std::deque<Step> steps_;                    // not yet sent
    std::map<std::uint32_t, Step> unanswered_;  // by SRP-ID
    std::vector<Step> refused_;                 // to be tried again when an LSP makes way
    std::uint32_t last_srp_id_ = 0;
    std::set<std::uint32_t> discriminators_;  // of this PCE's candidate paths on the PCC
    std::map<std::string, std::string> problems_;
};

}  // namespace braid::pce
