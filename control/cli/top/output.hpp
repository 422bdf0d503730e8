#pragma once

#include <chrono>
#include <string_view>

namespace braid::cli::top {

// Standard output, for a command that runs on. Each call returns false if its reader has gone.
class Output {
public:
    Output();

    bool wait_until(std::chrono::steady_clock::time_point time) const;
    bool print(std::string_view text) const;
    // On a terminal the frame replaces the last one, and is cut to fit. Elsewhere it follows it.
    bool show(std::string_view frame);

private:
    bool can_redraw_;
    bool has_shown_ = false;
};

}  // namespace braid::cli::top
