#include <chrono>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include "control/daemon/daemon.hpp"
#include "control/pce/api_routes.hpp"
#include "control/pce/plan.hpp"
#include "control/pce/stored_entries.hpp"

namespace braid::pce {
namespace {

using Clock = std::chrono::steady_clock;

// Each session takes a descriptor, and the usual soft limit is 1,024.
void allow_many_sessions() {
    if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

config::PceConfig read_config(const daemon::Options& options) {
    config::PceConfig config = config::read_pce_config(options.config);
    config.threads = options.threads.value_or(config.threads);
    return config;
}

void serve(const daemon::Options& options, config::PceConfig config) {
    for (const std::string& assumption : config.topology.assumptions) {
        spdlog::info("{}", assumption);
    }
    allow_many_sessions();
    Store store(config.state);
    for (const UnsuitedEntry& each : overlay_stored_entries(config, store)) {
        spdlog::error("{:?} is kept, but not used: {}", each.entry.name, each.cause);
    }
    boost::asio::io_context io;
    Controller controller(
        std::move(config), store,
        [&](Computer::Work done) {
            boost::asio::post(io, [&controller, done = std::move(done)] {
                done();
                controller.advance(Clock::now());
            });
        },
        Clock::now());
    Changes changes(controller, store);
    Server server(io, controller);
    Reloader reloader(
        options.config, [&] { return read_config(options); }, controller, server, store);
    {
        api::Server api(io, controller.config().api, controller.config().metrics.listen);
        add_routes(api, server, controller, changes, reloader);
        daemon::serve(io, [&] {
            reloader.on_signal();
            controller.advance(Clock::now());
        });
    }
    // Time for the Close messages to leave. API clients that linger don't hold up the exit.
    server.stop();
    io.run_for(std::chrono::milliseconds{500});
}

void run(const daemon::Options& options) {
    config::PceConfig config = read_config(options);
    if (options.plan) {
        print_plan(config, options.svg, options.highlight);
    } else if (!options.check) {
        serve(options, std::move(config));
    }
}

}  // namespace
}  // namespace braid::pce

int main(int argc, char** argv) {
    return braid::daemon::main(
        argc, argv,
        {"braid-pce", "Computes paths and trees, and sends them to routers over PCEP",
         braid::pce::run, true});
}
