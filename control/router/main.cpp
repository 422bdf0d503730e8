#include <chrono>
#include <filesystem>
#include <optional>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/api/server.hpp"
#include "control/daemon/daemon.hpp"
#include "control/router/dataplane_settings.hpp"
#include "control/router/forwarding.hpp"
#include "control/router/pcc/client.hpp"
#include "control/router/views.hpp"

namespace braid::router {
namespace {

using namespace std::chrono_literals;

// Joins the data plane, the tables, PCEP and the API on the control thread.
class Router {
public:
    explicit Router(const config::RouterConfig& config)
        : config_(config),
          api_(std::in_place, io_, config.api),
          dataplane_(dataplane_settings(config),
                     [this] { boost::asio::post(io_, [this] { follow_liveness(); }); }),
          forwarding_(config, dataplane_.tables()),
          pcep_(io_, config, forwarding_),
          views_{config, dataplane_, forwarding_} {
        add_api_routes();
    }

    void run() {
        dataplane_.start();
        pcep_.start();
        collect_garbage();
        spdlog::info("router {:?} is ready", config_.name);
        daemon::serve(io_);

        api_.reset();
        garbage_timer_.cancel();
        pcep_.stop();
        io_.run_for(500ms);  // for the Close message to leave
    }

private:
    void add_api_routes() {
        for (const auto& [what, view] : {std::pair{"ports", &Views::ports},
                                         {"counters", &Views::counters},
                                         {"neighbors", &Views::neighbors},
                                         {"routes", &Views::routes},
                                         {"labels", &Views::labels},
                                         {"policies", &Views::policies},
                                         {"multicast", &Views::multicast},
                                         {"associations", &Views::associations}}) {
            api_->get(fmt::format("/v1/{}", what),
                      [this, view = view](const api::Request&) { return (views_.*view)(); });
        }
        api_->get("/v1/sessions", [this](const api::Request&) { return pcep_.sessions(); });
        api_->put("/v1/ports/{name}", [this](const api::Request& put) { return change_port(put); });
    }

    api::Json change_port(const api::Request& request) {
        const std::string& name = request.parameters.at("name");
        const auto port = std::ranges::find(config_.ports, name, &config::Port::name);
        if (port == config_.ports.end()) {
            throw api::Error(api::Status::not_found, fmt::format("no port is named {:?}", name));
        }
        const api::Json body = request.json();
        if (!body.contains("enabled") || !body["enabled"].is_boolean() || body.size() != 1) {
            throw api::Error(api::Status::bad_request,
                             R"(the body must be {"enabled": true} or {"enabled": false})");
        }
        const tables::PortId id = port - config_.ports.begin();
        dataplane_.set_enabled(id, body["enabled"].get<bool>());
        follow_liveness();
        return views_.port(id);
    }

    void follow_liveness() {
        forwarding_.follow_liveness();
        pcep_.report_changes();
    }

    // Each change frees what earlier ones retired; this frees what the last one did.
    void collect_garbage() {
        dataplane_.tables().reclaimer.collect();
        garbage_timer_.expires_after(1s);
        garbage_timer_.async_wait([this](boost::system::error_code cancelled) {
            if (!cancelled) {
                collect_garbage();
            }
        });
    }

    const config::RouterConfig& config_;
    boost::asio::io_context io_;
    std::optional<api::Server>
        api_;  // first, so that a second instance fails before it opens ports
    runtime::Dataplane dataplane_;
    Forwarding forwarding_;
    PcepClient pcep_;
    Views views_;
    boost::asio::steady_timer garbage_timer_{io_};
};

void run(const daemon::Options& options) {
    const config::RouterConfig config = config::read_router_config(options.config);
    if (!options.check) {
        // Device strings go to DPDK verbatim, and the files in them are relative to this one.
        std::filesystem::current_path(std::filesystem::absolute(options.config).parent_path());
        Router(config).run();
    }
}

}  // namespace
}  // namespace braid::router

int main(int argc, char** argv) {
    return braid::daemon::main(
        argc, argv,
        {"braid-router", "Forwards packets along weighted, protected and BIER-TE paths",
         braid::router::run});
}
