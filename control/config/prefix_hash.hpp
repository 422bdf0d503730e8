#pragma once

#include "control/model/address.hpp"

namespace braid::config {

struct PrefixHash {
    std::size_t operator()(const model::Prefix& prefix) const {
        return hash_value(prefix.address) + prefix.length;
    }
};

}  // namespace braid::config
