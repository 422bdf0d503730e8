#pragma once

#include <stdexcept>

namespace braid::config {

// A fault in a user's file. The text reads "FILE:LINE: key: cause".
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace braid::config
