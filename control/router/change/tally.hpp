#pragma once

#include <cstddef>
#include <map>
#include <string>

namespace braid::router {

// How many entries of each section a change has touched.
struct Tally {
    using Counts = std::map<std::string, std::size_t>;

    Counts added;
    Counts changed;
    Counts removed;
};

}  // namespace braid::router
