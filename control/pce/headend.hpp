#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "control/config/pce_config.hpp"

namespace braid::pce {

// A node of the topology, with what the file wants on it.
struct Headend {
    struct Wanted {
        model::Lsp lsp;
        std::vector<std::string> egresses;  // of a tree
    };

    config::Node node;
    std::vector<Wanted> wanted;                    // in the file's order
    std::map<std::string, std::size_t> positions;  // in `wanted`, by name
    std::set<model::Label> binding_sids;           // those that `wanted` needs

    const Wanted* find(const std::string& name) const;
};

class Headends {
public:
    explicit Headends(const config::PceConfig& config);

    const std::vector<Headend>& all() const { return headends_; }
    // The node whose `pcc` is this address or, if it has none, whose router ID is.
    const Headend* find(const model::IpAddress& pcc) const;

private:
    std::vector<Headend> headends_;
    std::map<model::IpAddress, std::size_t> by_address_;
};

}  // namespace braid::pce
