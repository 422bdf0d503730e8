#pragma once

#include <boost/container_hash/hash.hpp>

#include "control/model/address.hpp"

namespace braid::config {

struct PrefixHash {
    std::size_t operator()(const model::Prefix& prefix) const {
        const auto bytes = prefix.address.bytes();
        return boost::hash_range(bytes.data(), bytes.data() + bytes.size()) + prefix.length;
    }
};

}  // namespace braid::config
