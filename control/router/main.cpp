#include <chrono>
#include <filesystem>
#include <optional>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <spdlog/spdlog.h>

#include "control/api/server.hpp"
#include "control/daemon/daemon.hpp"
#include "control/router/api_routes.hpp"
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
          views_{config, dataplane_, forwarding_, pcep_} {
        add_api_routes(*api_, views_, pcep_, [this](tables::PortId port, bool enabled) {
            dataplane_.set_enabled(port, enabled);
            follow_liveness();
        });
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
