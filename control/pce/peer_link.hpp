#pragma once

#include <utility>

#include "control/pce/controller.hpp"
#include "control/pcep/dialer.hpp"

namespace braid::pce {

// Passes the events of the sessions with one peer PCE to the ingress finder.
class PeerLink final : public pcep::Dialer::Listener {
public:
    PeerLink(boost::asio::io_context& io, Controller& controller, std::size_t index,
             const pcep::Capabilities& own)
        : controller_(controller),
          index_(index),
          dialer_(io, dialing(controller.config(), index, own), *this) {
        dialer_.start();
    }

    pcep::Dialer& dialer() { return dialer_; }
    const pcep::Dialer& dialer() const { return dialer_; }

private:
    // Towards a peer this PCE is a stateless PCC that asks for nothing but ingresses.
    static pcep::Dialer::Settings dialing(const config::PceConfig& config, std::size_t index,
                                          const pcep::Capabilities& capabilities) {
        const config::Pce& peer = config.peers[index];
        const model::IpAddress& own = config.listen.address;
        const bool can_use_own = !own.is_unspecified() && own.family() == peer.address.family();
        return {peer.address,
                peer.port,
                peer.source || !can_use_own ? peer.source : own,
                peer.tls,
                peer.tls_name,
                peer.md5_key,
                config.timers.keepalive,
                config.timers.dead_timer,
                {.setup_types = {pcep::SetupType::bier_te}, .bier = capabilities.bier},
                config.bier_code_points};
    }

    IngressFinder& finder() { return controller_.trees().finder(); }

    void on_up(pcep::Outbox& outbox, const pcep::Capabilities& pce) override {
        finder().on_up(index_, outbox, pce);
    }
    void on_message(pcep::Message message) override {
        finder().on_message(index_, std::move(message));
        controller_.advance(pcep::Clock::now());
    }
    void on_down() override { finder().on_down(index_); }
    void on_room() override { finder().on_room(index_); }
    void on_unreachable() override {}

    Controller& controller_;
    std::size_t index_;
    pcep::Dialer dialer_;
};

}  // namespace braid::pce
