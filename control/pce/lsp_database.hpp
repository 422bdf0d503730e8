#pragma once

#include <map>
#include <optional>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/convert/paths.hpp"
#include "control/pcep/lsp_entry.hpp"

namespace braid::pce {

// An LSP as its PCC last reported it.
struct ReportedLsp {
    model::Lsp lsp;
    pcep::Operational state = pcep::Operational::down;
    std::vector<pcep::Operational> path_states;  // one for each path of a candidate
    bool delegated = false;
    bool initiated = false;  // by a PCE
    bool associated =
        false;  // with an SR Policy: the candidate's ID and preference are the PCC's word
    pcep::Multipath multipath;  // the LSP object's, else the Open's
};

// What one PCC has reported in its present session (RFC 8231 section 6.1).
class LspDatabase {
public:
    using Lsps = std::map<pcep::PlspId, ReportedLsp>;

    // Takes a checked report whole, or throws pcep::Error and changes nothing.
    void apply(const pcep::LspEntry& report, const pcep::Capabilities& pcc);

    const Lsps& lsps() const { return lsps_; }
    const ReportedLsp* find(pcep::PlspId id) const;

private:
    Lsps lsps_;
};

}  // namespace braid::pce
