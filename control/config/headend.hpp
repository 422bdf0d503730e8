#pragma once

#include "control/config/registry.hpp"
#include "control/model/groups.hpp"

namespace braid::config {

// What the policies and trees of one router may not share.
class Headend {
public:
    void add(const model::CandidatePath& candidate, const Mapping& policy);
    void add(const model::Tree& tree, const Mapping& entry);
    void add_name(const std::string& name, const Value& place) {
        names_.claim(name, place, [&] { return "name " + quote(name); });
    }
    LabelSpace& labels() { return labels_; }

private:
    Unique<std::string> names_;
    Unique<model::MulticastFlow> flows_;
    LabelSpace labels_;
    model::Groups groups_;
};

}  // namespace braid::config
