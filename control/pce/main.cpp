#include <chrono>

#include <CLI/App.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include "control/daemon/change_outcome.hpp"
#include "control/daemon/daemon.hpp"
#include "control/daemon/signals.hpp"
#include "control/pce/api_routes.hpp"
#include "control/pce/change/differences.hpp"
#include "control/pce/change/stored_entries.hpp"
#include "control/pce/plan.hpp"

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

struct PlanOptions {
    bool plan = false;                         // only compute what the file asks for, and print it
    std::optional<std::filesystem::path> svg;  // where to draw the plan
    std::optional<std::string> highlight;      // the policy or tree to draw there
    std::optional<unsigned> threads;           // overrides the file; 0: one for each CPU
};

const CLI::Option* add_planning(CLI::App& app, PlanOptions& options) {
    CLI::Option* plan =
        app.add_flag("--plan", options.plan, "Compute every path and tree, print them and exit");
    CLI::Option* svg = app.add_option_function<std::string>(
        "--svg", [&](const std::string& file) { options.svg = file; },
        "Draw the planned network, with the load of its links");
    svg->type_name("FILE")->needs(plan);
    app.add_option("--highlight", options.highlight, "The policy or tree to show in the drawing")
        ->type_name("NAME")
        ->needs(svg);
    app.add_option("--threads", options.threads, "How many threads compute; 0: one for each CPU")
        ->type_name("N")
        ->check(CLI::Range(0U, config::kMaxThreads).description(""));
    return plan;
}

config::PceConfig read_config(const daemon::Options& options, const PlanOptions& own) {
    config::PceConfig config = config::read_pce_config(options.config);
    config.threads = own.threads.value_or(config.threads);
    return config;
}

void serve(const daemon::Options& options, const PlanOptions& own, config::PceConfig config) {
    for (const std::string& assumption : config.topology.assumptions) {
        spdlog::info("{}", assumption);
    }
    allow_many_sessions();
    Store store(config.state);
    for (const UnsuitedEntry& each : overlay_stored_entries(config, store)) {
        spdlog::error("{:?} is kept, but not used: {}", each.entry.name, each.cause);
    }
    if (config.state) {
        yield_to_stored_entries(config.entries);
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
        options.config, [&] { return read_config(options, own); }, controller, server, store);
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

void run(const daemon::Options& options, const PlanOptions& own) {
    config::PceConfig config = read_config(options, own);
    daemon::log_warnings(config.entries.warnings);
    if (own.plan) {
        print_plan(config, own.svg, own.highlight);
    } else if (!options.check) {
        serve(options, own, std::move(config));
    }
}

}  // namespace
}  // namespace braid::pce

int main(int argc, char** argv) {
    braid::pce::PlanOptions own;
    return braid::daemon::main(
        argc, argv,
        {"braid-pce", "Computes paths and trees, and sends them to routers over PCEP",
         [&own](const braid::daemon::Options& options) { braid::pce::run(options, own); },
         [&own](CLI::App& app) { return braid::pce::add_planning(app, own); }});
}
