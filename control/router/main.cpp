#include <chrono>
#include <filesystem>
#include <future>
#include <optional>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <malloc.h>
#include <spdlog/spdlog.h>
#include <tbb/global_control.h>

#include "control/api/server.hpp"
#include "control/daemon/change_outcome.hpp"
#include "control/daemon/daemon.hpp"
#include "control/daemon/signals.hpp"
#include "control/router/api_routes.hpp"
#include "control/router/capture_check.hpp"
#include "control/router/change/routes.hpp"
#include "control/router/forwarding/dataplane_settings.hpp"
#include "control/router/forwarding/forwarding.hpp"
#include "control/router/inspect/routes.hpp"
#include "control/router/pcc/client.hpp"
#include "control/router/show/routes.hpp"
#include "control/router/show/state_log.hpp"

namespace braid::router {
namespace {

using namespace std::chrono_literals;

// Joins the data plane, the tables, PCEP and the API on the control thread.
class Router {
public:
    Router(config::RouterConfig& config, const std::filesystem::path& file)
        : config_(config),
          api_(std::in_place, io_, config.api, config.metrics.listen),
          dataplane_(dataplane_settings(config), [this] { follow_liveness_soon(); }),
          interfaces_(config, dataplane_),
          probes_(config, interfaces_, dataplane_),
          forwarding_(config, dataplane_.tables(), &probes_),
          pcep_(io_, config, forwarding_),
          joins_(config, pcep_),
          host_({config, interfaces_, dataplane_, forwarding_.routes()},
                [this](const model::MulticastFlow& flow, bool is_wanted) {
                    joins_.set_by_hosts(flow, is_wanted);
                }),
          views_{config, dataplane_, forwarding_, pcep_, interfaces_, host_, probes_},
          changes_(io_,
                   {config, dataplane_, interfaces_, probes_, forwarding_, pcep_, joins_, host_},
                   file, [this] { follow_liveness(); }) {
        forwarding_.observe([this](LspId id) { state_log_.note(id); });
        add_view_routes(*api_, views_);
        add_inspect_routes(*api_, views_, dataplane_);
        add_change_routes(*api_, changes_);
        add_api_routes(*api_, views_, pcep_, joins_, [this](tables::PortId port, bool enabled) {
            dataplane_.set_enabled(port, enabled);
            follow_liveness();
        });
    }

    void run() {
        dataplane_.start();
        probes_.start();
        pcep_.start();
        await_exceptions();
        tick();
        spdlog::info("router {:?} is ready", config_.name);
        daemon::serve(io_, [this] { changes_.reload(); });

        changes_.stop();
        api_.reset();
        is_stopping_ = true;
        ticker_.cancel();
        exceptions_.cancel();
        probes_.stop();
        pcep_.stop();
        io_.run_for(500ms);  // for the Close message to leave
    }

private:
    void follow_liveness() {
        probes_.collect();
        forwarding_.follow_liveness();
        state_log_.look_soon();
        report_and_catch_up();
    }

    // PCEP and the API get their turn between the slices of a large change.
    void report_and_catch_up() {
        pcep_.report_changes();
        if (forwarding_.is_behind() && !is_stopping_ && !std::exchange(is_catching_up_, true)) {
            boost::asio::post(io_, [this] {
                is_catching_up_ = false;
                forwarding_.catch_up();
                report_and_catch_up();
            });
        }
    }

    // From any thread. Many changes at once make one pass.
    void follow_liveness_soon() {
        if (!is_liveness_stale_.exchange(true)) {
            boost::asio::post(io_, [this] {
                is_liveness_stale_ = false;
                follow_liveness();
            });
        }
    }

    void await_exceptions() {
        exceptions_.async_wait(boost::asio::posix::descriptor_base::wait_read,
                               [this](boost::system::error_code error) {
                                   if (!error && !is_stopping_) {
                                       host_.receive(std::chrono::steady_clock::now());
                                       await_exceptions();
                                   }
                               });
    }

    void tick() {
        host_.advance(std::chrono::steady_clock::now());
        probes_.collect();
        state_log_.advance();
        // Each change frees what earlier ones retired; this frees what the last one did.
        dataplane_.tables().reclaimer.collect();
        ticker_.expires_after(HostStack::kTick);
        ticker_.async_wait([this](boost::system::error_code cancelled) {
            if (!cancelled && !is_stopping_) {
                tick();
            }
        });
    }

    const config::RouterConfig& config_;
    boost::asio::io_context io_;
    std::optional<api::Server>
        api_;  // first, so that a second instance fails before it opens ports
    std::atomic<bool> is_liveness_stale_{false};
    bool is_catching_up_ = false;
    bool is_stopping_ = false;
    runtime::Dataplane dataplane_;
    const Interfaces interfaces_;
    Probes probes_;
    Forwarding forwarding_;
    PcepClient pcep_;
    Joins joins_;
    HostStack host_;
    Views views_;
    ChangeQueue changes_;
    StateLog state_log_{io_, views_};
    boost::asio::posix::stream_descriptor exceptions_{io_, dup(host_.descriptor())};
    boost::asio::steady_timer ticker_{io_};
};

void run(const daemon::Options& options) {
    tbb::task_scheduler_handle scheduler{tbb::attach{}};
    // malloc gives another thread an arena of its own. No table will lie between the pieces of
    // what is read there, so their pages can go back to the kernel.
    config::RouterConfig config =
        std::async(std::launch::async, config::read_router_config, options.config).get();
    daemon::log_warnings(config.warnings);
    check_captures(config, options.config, options.check);
    if (options.check) {
        return;
    }
    // Device strings go to DPDK verbatim, and the files in them are relative to this one.
    const std::filesystem::path file = std::filesystem::absolute(options.config);
    std::filesystem::current_path(file.parent_path());
    Router router(config, file);
    // The tables hold them now.
    config.policies = std::vector<config::Policy>();
    config.multicast = std::vector<config::Multicast>();
    // oneTBB has had every CPU so far. It must not stay on those that workers now take.
    if (!tbb::finalize(scheduler, std::nothrow)) {
        spdlog::warn("the threads that loaded the routes linger, asleep");
    }
    const tbb::global_control alone(tbb::global_control::max_allowed_parallelism, 1);
    malloc_trim(0);
    router.run();
}

}  // namespace
}  // namespace braid::router

int main(int argc, char** argv) {
    return braid::daemon::main(
        argc, argv,
        {"braid-router", "Forwards packets along weighted, protected and BIER-TE paths",
         braid::router::run});
}
