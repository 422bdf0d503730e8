#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "control/model/groups.hpp"
#include "control/pcep/convert/paths.hpp"
#include "control/pcep/convert/policy.hpp"

namespace braid::pce {

// What a PCC's reports say of one path, or of a tree.
enum class Health : std::uint8_t {
    unknown,
    up,
    lost,     // it was up
    never_up  // as may be normal for a moment
};

// An LSP as its PCC last reported it.
struct ReportedLsp {
    pcep::PlspId id = 0;
    std::string key;  // its name or, if that is missing or taken, one made of its ID
    model::Lsp lsp;
    pcep::Operational state = pcep::Operational::down;
    std::vector<pcep::Operational> path_states;  // one for each path of a candidate
    std::vector<Health> health;                  // the same; a tree has one
    bool administrative = false;
    bool delegated = false;
    bool initiated = false;  // by a PCE
    bool returned = false;   // this PCE has given its delegation back
    pcep::ColorForm color_form = pcep::ColorForm::none;
    std::optional<std::uint32_t> given_color;  // when it was created, if that was in this session
    pcep::Multipath multipath;                 // the LSP object's, else the Open's
    pcep::Constraints constraints;
    std::vector<pcep::P2mpEndPointsObject> leaves;

    pcep::Operational path_state(std::size_t path) const;
    // With an SR Policy, so that the candidate's ID is the PCC's word.
    bool is_associated() const { return color_form >= pcep::ColorForm::juniper; }
};

inline bool is_up(pcep::Operational state) {
    return state == pcep::Operational::up || state == pcep::Operational::active;
}

// What one PCC has reported in its present session (RFC 8231 section 6.1).
class LspDatabase {
public:
    using Lsps = std::map<pcep::PlspId, ReportedLsp>;

    // The PCC's bidirectional LSPs are in `groups`, beside other PCCs', as long as this lasts.
    LspDatabase(const model::IpAddress& pcc, bool draft_03, model::Groups& groups)
        : pcc_(pcc), draft_03_(draft_03), groups_(groups) {}
    LspDatabase(const LspDatabase&) = delete;
    LspDatabase& operator=(const LspDatabase&) = delete;
    ~LspDatabase();

    // Takes a checked report whole, or throws pcep::Error and changes nothing. Associations of
    // unknown types are passed over.
    void apply(const pcep::LspEntry& report, const pcep::Capabilities& pcc);
    void mark_returned(pcep::PlspId id) { lsps_.at(id).returned = true; }
    void note_given_color(pcep::PlspId id, std::optional<std::uint32_t> color) {
        lsps_.at(id).given_color = color;
    }
    // For an LSP whose removal is on its way: its name is free for another.
    void free_name(pcep::PlspId id);

    const Lsps& lsps() const { return lsps_; }
    // Their number, in which a large one counts once more for each 4 KiB that it holds.
    std::size_t load() const { return load_; }
    const ReportedLsp* find(pcep::PlspId id) const;
    const ReportedLsp* find(const std::string& key) const;

private:
    void read_candidate(const pcep::LspEntry& report, ReportedLsp& reported);
    void index(ReportedLsp& reported, std::string key);

    model::IpAddress pcc_;
    bool draft_03_;
    model::Groups& groups_;
    Lsps lsps_;
    std::size_t load_ = 0;
    std::map<std::string, pcep::PlspId> ids_;
};

}  // namespace braid::pce
