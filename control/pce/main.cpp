#include <chrono>

#include <boost/asio/io_context.hpp>
#include <nlohmann/json.hpp>

#include "control/api/server.hpp"
#include "control/config/pce_config.hpp"
#include "control/config/topology_json.hpp"
#include "control/daemon/daemon.hpp"
#include "control/pce/server.hpp"
#include "control/pce/views.hpp"

namespace braid::pce {
namespace {

void run(const daemon::Options& options) {
    const config::PceConfig config = config::read_pce_config(options.config);
    if (options.check) {
        return;
    }
    const Headends headends(config);
    boost::asio::io_context io;
    Server server(io, config, headends);
    {
        api::Server api(io, config.api);
        const auto serve_view = [&](std::string_view path, auto view) {
            api.get(path,
                    [&, view](const api::Request&) { return view(server.sessions(), headends); });
        };
        serve_view("/v1/sessions", sessions_json);
        serve_view("/v1/policies", policies_json);
        serve_view("/v1/multicast", multicast_json);
        serve_view("/v1/associations", associations_json);
        api.get("/v1/topology",
                [&](const api::Request&) { return config::topology_json(config.topology); });
        daemon::serve(io);
    }
    // Time for the Close messages to leave. API clients that linger don't hold up the exit.
    server.stop();
    io.run_for(std::chrono::milliseconds{500});
}

}  // namespace
}  // namespace braid::pce

int main(int argc, char** argv) {
    return braid::daemon::main(
        argc, argv,
        {"braid-pce", "Sends paths and trees to routers over PCEP, and keeps what they report",
         braid::pce::run});
}
