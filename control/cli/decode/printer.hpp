#pragma once

#include <map>
#include <string>
#include <utility>

#include <nlohmann/json_fwd.hpp>

#include "control/cli/decode/frames.hpp"
#include "control/cli/decode/options.hpp"
#include "control/pcep/capabilities.hpp"

namespace braid::cli {

// Spells out messages, which must come in their order: an Open says how to read what follows it.
class Printer {
public:
    Printer(const DecodeOptions& options, Remarks& remarks)
        : options_(options), remarks_(remarks) {}

    std::string to_json(const Frame& frame);
    std::string to_text(const Frame& frame);

private:
    nlohmann::ordered_json dissect(const Frame& frame);

    DecodeOptions options_;
    Remarks& remarks_;
    // What the last Open from one endpoint to another advertised.
    std::map<std::pair<std::string, std::string>, std::optional<pcep::BierCapability>> bier_forms_;
};

}  // namespace braid::cli
