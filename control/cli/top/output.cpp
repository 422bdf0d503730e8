#include "control/cli/top/output.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <string>
#include <utility>

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "control/cli/files.hpp"

namespace braid::cli::top {
namespace {

// ECMA-48 sections 8.3.21, 8.3.41 and 8.3.39.
constexpr std::string_view kHome = "\x1b[H";
constexpr std::string_view kEraseLine = "\x1b[K";
constexpr std::string_view kEraseBelow = "\x1b[J";

bool is_smart_terminal() {
    const char* kind = std::getenv("TERM");
    return isatty(STDOUT_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

winsize terminal_size() {
    winsize size{};
    const bool is_known =
        ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row != 0 && size.ws_col != 0;
    return is_known ? size : winsize{.ws_row = 24, .ws_col = 80};
}

// The last row stays empty, so that the screen never scrolls.
std::string redrawn(std::string_view frame, const winsize& size) {
    std::string text(kHome);
    const auto add_line = [&](std::string_view line) {
        text += fmt::format("{}{:.{}}\n", kEraseLine, line, size.ws_col);
    };
    const std::ptrdiff_t lines = std::ranges::count(frame, '\n');
    const std::ptrdiff_t shown = lines < size.ws_row ? lines : std::max(size.ws_row - 2, 0);
    for (std::ptrdiff_t line = 0; line < shown; ++line) {
        const std::size_t end = frame.find('\n');
        add_line(frame.substr(0, end));
        frame.remove_prefix(end + 1);
    }
    if (shown < lines) {
        add_line(fmt::format("({} more lines)", lines - shown));
    }
    return text.append(kEraseBelow);
}

}  // namespace

Output::Output() : can_redraw_(is_smart_terminal()) {
    std::signal(SIGPIPE, SIG_IGN);
}

bool Output::wait_until(std::chrono::steady_clock::time_point time) const {
    using namespace std::chrono;
    pollfd output{.fd = STDOUT_FILENO};  // errors and hang-ups are reported unasked
    const milliseconds left = ceil<milliseconds>(time - steady_clock::now());
    poll(&output, 1, static_cast<int>(std::max(left, 0ms).count()));
    return (output.revents & (POLLERR | POLLHUP)) == 0;
}

bool Output::print(std::string_view text) const {
    return write_all(STDOUT_FILENO, text, "to standard output");
}

bool Output::show(std::string_view frame) {
    if (can_redraw_) {
        return print(redrawn(frame, terminal_size()));
    }
    return print(fmt::format("{}{}", std::exchange(has_shown_, true) ? "\n" : "", frame));
}

}  // namespace braid::cli::top
