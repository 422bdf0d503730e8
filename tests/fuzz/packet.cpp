// Any bursts of frames, through the stages and into the host stack, over the tables of
// braid-router.yaml. Each burst goes through the plain vector code and a wider one.

#include <poll.h>
#include <spdlog/spdlog.h>

#include "control/router/forwarding/dataplane_settings.hpp"
#include "control/router/forwarding/forwarding.hpp"
#include "control/router/host_stack/host_stack.hpp"
#include "control/router/liveness/engine.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/packet_worker.hpp"

namespace braid::fuzz {
namespace {

using namespace std::chrono_literals;
using host::Lane;
using net::VectorCode;

// A router without threads or a clock of its own. DPDK starts once in a process, so it lasts.
class Router {
public:
    Router() {
        router::LspId id = 0;
        for (const config::Policy& policy : config_.policies) {
            require(!forwarding_.install(++id, policy.candidate), "a policy is refused");
        }
        for (const config::Multicast& multicast : config_.multicast) {
            require(!forwarding_.install(++id, multicast.tree), "a tree is refused");
        }
        for (const VectorCode code : {VectorCode::avx2, VectorCode::avx512}) {
            if (net::cpu_supports(code)) {
                wide_.emplace_back(dataplane_, settings_, code);
            }
        }
    }

    void run(const Conditions& conditions, std::string_view input) {
        start_bfd();
        for (const Arrival& arrival : arrivals_in(input, discriminator_)) {
            if (!arrival.frames.empty()) {
                forward(arrival.frames, conditions);
                serve();
                wait(arrival.is_followed_by_silence ? 1s : 0s);
            }
        }
        // Retries, and then the end of whatever the host stack has learned.
        wait(1s);
        wait(5min);
    }

private:
    // It tells the neighbor board nothing, so the neighbors that it watches stay down.
    void start_bfd() {
        bfd_.emplace(
            config_, interfaces_, dataplane_.tables(), bfd_counters_,
            router::bfd::Engine::Outputs{
                [this](const router::bfd::Outgoing& outgoing) {
                    return channel(Lane::liveness).send(outgoing.injection, outgoing.bytes);
                },
                [this](const router::bfd::Report& report) {
                    discriminator_ = report.discriminator;
                }});
    }

    void forward(const std::vector<router::Bytes>& frames, const Conditions& conditions) {
        std::optional<HandWorker::Sent> expected;
        // Which packets a shortage costs depends on their order within the burst.
        if (!wide_.empty() && !conditions.has_few_buffers && !conditions.has_full_ports) {
            HandWorker& wide = conditions.prefers_avx512 ? wide_.back() : wide_.front();
            expected = wide.receive(frames, conditions);
            while (channel(Lane::control).receive() || channel(Lane::liveness).receive()) {
            }
        }
        const HandWorker::Sent sent = plain_.receive(frames, conditions);
        require(!expected || sent == *expected,
                "what is sent depends on the vector code, or on bytes outside the frame");
    }

    void serve() {
        for (pollfd bell{host_.descriptor(), POLLIN, 0}; poll(&bell, 1, 0) > 0;) {
            host_.receive(now_);
        }
        while (const auto punted = channel(Lane::liveness).receive()) {
            bfd_->receive(*punted, {now_});
        }
    }

    void wait(std::chrono::seconds time) {
        now_ += time;
        host_.advance(now_);
        bfd_->advance({now_});
        forwarding_.follow_liveness();
        plain_.send_for_host_stack(channel(Lane::control));
        plain_.send_for_host_stack(channel(Lane::liveness));
        dataplane_.tables().reclaimer.collect();
    }

    host::Channel& channel(Lane lane) { return dataplane_.channel(lane); }

    config::RouterConfig config_ =
        config::read_router_config(BRAID_FUZZ_FOLDER "/braid-router.yaml");
    const runtime::Settings settings_ = router::dataplane_settings(config_);
    runtime::Dataplane dataplane_{settings_, [] {}};
    const router::Interfaces interfaces_{config_, dataplane_};
    router::Forwarding forwarding_{config_, dataplane_.tables()};
    router::HostStack host_{{config_, interfaces_, dataplane_, forwarding_.routes()},
                            [](const model::MulticastFlow&, bool) {}};
    router::bfd::Counters bfd_counters_;
    std::optional<router::bfd::Engine> bfd_;
    std::uint32_t discriminator_ = 0;
    HandWorker plain_{dataplane_, settings_, VectorCode::sse4};
    std::deque<HandWorker> wide_;
    router::Time now_ = router::Time::clock::now();
};

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace braid::fuzz;
    spdlog::set_level(spdlog::level::off);
    static Router router;
    if (size > 0) {
        router.run(Conditions(data[0]), as_chars(data + 1, size - 1));
    }
    return 0;
}
