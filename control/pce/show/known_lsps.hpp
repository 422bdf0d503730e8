#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "control/pce/controller.hpp"

namespace braid::pce {

// An LSP that is reported, wanted, or both. It is valid until the controller's next event.
struct KnownLsp {
    const Headend* headend = nullptr;
    const Peer* peer = nullptr;
    const Wanted* wanted = nullptr;
    const ReportedLsp* reported = nullptr;
    const std::string* key = nullptr;

    const model::Lsp& lsp() const { return reported != nullptr ? reported->lsp : wanted->lsp; }
    pcep::Operational state() const {
        return reported != nullptr ? reported->state : pcep::Operational::down;
    }
    pcep::Operational path_state(std::size_t path) const {
        return reported != nullptr ? reported->path_state(path) : pcep::Operational::down;
    }
    std::string headend_name() const {
        return headend != nullptr ? headend->node.name : peer->address().to_string();
    }
};

// Those that PCCs report, followed by those that are wanted and that no PCC reports.
std::vector<KnownLsp> known_lsps(const Controller& controller);

// By this an LSP is found again after the controller's later events.
struct Bookmark {
    explicit Bookmark(const KnownLsp& lsp);

    // Nothing if it has gone.
    std::optional<KnownLsp> find(const Controller& controller) const;

    std::variant<std::string, model::IpAddress> place;  // its headend's name, or else its PCC
    std::string key;
};

// The same for a policy or a tree that the PCE looks after.
struct EntryBookmark {
    EntryBookmark(const Trees::Id& id, const Headends& headends);

    // Nothing if its node has gone.
    std::optional<Trees::Id> id(const Headends& headends) const;

    std::optional<std::string> node;
    std::string name;
};

}  // namespace braid::pce
