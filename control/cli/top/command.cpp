#include "control/cli/top/command.hpp"

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <optional>

#include "control/cli/client.hpp"
#include "control/cli/top/formats.hpp"
#include "control/cli/top/output.hpp"

namespace braid::cli::top {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// There is nothing to undo: the terminal's modes are never changed.
void exit_on_signals() {
    for (const int signal : {SIGINT, SIGTERM}) {
        std::signal(signal, [](int) { std::_Exit(EXIT_SUCCESS); });
    }
}

class Sampler {
public:
    explicit Sampler(const Options& options) : options_(options) {
        if (options_.socket.empty()) {
            options_.socket = default_socket();  // once, since other daemons may come and go
        }
    }

    Answer take() {
        try {
            Answer sample = ask(options_, {"GET", "/v1/traffic"});
            silent_since_.reset();
            return sample;
        } catch (const UsageError&) {
            throw UsageError("top needs a router, and " + options_.socket + " is not one's socket");
        }
    }

    // Nothing while the router may be restarting, which is for as long as the time-out.
    std::optional<Answer> take_again() {
        const Clock::time_point asked = Clock::now();
        try {
            return take();
        } catch (const UsageError&) {
            throw;
        } catch (const std::runtime_error& error) {
            if (Clock::now() - silent_since_.value_or(asked) >= Seconds(options_.timeout)) {
                throw;
            }
            if (!silent_since_) {
                silent_since_ = asked;
                std::cerr << "braidctl: " << error.what() << "; trying again\n";
            }
            return std::nullopt;
        }
    }

private:
    Options options_;
    std::optional<Clock::time_point> silent_since_;
};

}  // namespace

void run(const Options& options, const Schedule& schedule) {
    exit_on_signals();
    Output output;
    Sampler sampler(options);
    const auto interval = std::chrono::duration_cast<Clock::duration>(Seconds(schedule.interval));
    Clock::time_point asked = Clock::now();
    Answer before = sampler.take();
    for (std::int64_t round = 0; schedule.rounds == 0 || round < schedule.rounds;) {
        if (!output.wait_until(asked + interval)) {
            return;
        }
        asked = Clock::now();
        std::optional<Answer> now = sampler.take_again();
        if (!now) {
            continue;
        }
        const Round rates = round_between(before.root(), now->root());
        if (!(options.json ? output.print(json_of(rates)) : output.show(tables_of(rates)))) {
            return;
        }
        before = std::move(*now);
        ++round;
    }
}

}  // namespace braid::cli::top
