#pragma once

#include <span>

struct rte_mbuf;

namespace braid::stages {

struct EgressPort;

// Stands between one worker and one port's device. While there is none, it costs one load a burst.
class Tap {
public:
    virtual ~Tap() = default;

    // Sees a burst before the stages do.
    virtual void receive(std::span<rte_mbuf* const> burst) = 0;
    // In place of rte_eth_tx_burst().
    virtual unsigned transmit(const EgressPort& port, std::span<rte_mbuf*> burst) = 0;
};

}  // namespace braid::stages
