#include "control/router/neighbors/bindings.hpp"

namespace braid::router::resolution {

void Bindings::follow_neighbors(const config::Neighbors& old) {
    using Board = runtime::NeighborBoard;
    Board& board = around_.dataplane.neighbors();
    neighbors_.clear();
    for (const auto& [id, neighbor] : around_.config.neighbors) {
        const auto before = old.find(id);
        if (neighbor.mac) {
            if (before == old.end() || before->second.mac != neighbor.mac) {
                board.set_mac(id, neighbor.mac->bytes);
                board.testify(id, Board::Witness::resolution, Board::Verdict::good);
            }
            continue;
        }
        neighbors_.emplace(Station{neighbor.interface, *neighbor.address}, id);
        if (before == old.end() || before->second.address != neighbor.address) {
            board.set_mac(id, std::nullopt);
            board.testify(id, Board::Witness::resolution, Board::Verdict::unknown);
        }
    }
}

void Bindings::bind(const Station& station, const net::Mac& mac) {
    tell_neighbors(station, mac);
    runtime::NeighborBoard& board = around_.dataplane.neighbors();
    tables::TargetTable& targets = around_.dataplane.tables().targets;
    if (const auto route = routes_.find(station); route != routes_.end()) {
        return board.set_mac(route->second.hop, mac);
    }
    if (!is_connected(station) || targets.available() == 0) {
        return;
    }
    if (const auto hop = board.add(station.interface)) {
        board.set_mac(*hop, mac);
        const HostRoute route{*hop, targets.allocate()};
        const auto set = tables::PathSetSpec::of({.next_hops = {*hop}});
        targets.publish(route.target, {&set, 1});
        around_.routes.add_host(station.address, route.target);
        routes_.emplace(station, route);
    }
}

void Bindings::unbind(const Station& station) {
    tell_neighbors(station, std::nullopt);
    if (const auto route = routes_.extract(station)) {
        around_.routes.remove_host(station.address);
        around_.dataplane.tables().targets.release(route.mapped().target);
        around_.dataplane.neighbors().remove(route.mapped().hop);
    }
}

bool Bindings::is_connected(const Station& station) const {
    const Interfaces& interfaces = around_.interfaces;
    return interfaces.connected_to(station.address) == &interfaces[station.interface] &&
           !interfaces.is_own(station.address) && !interfaces.is_subnet_broadcast(station.address);
}

void Bindings::tell_neighbors(const Station& station, const std::optional<net::Mac>& mac) {
    using Board = runtime::NeighborBoard;
    Board& board = around_.dataplane.neighbors();
    for (auto [next, end] = neighbors_.equal_range(station); next != end; ++next) {
        const tables::NeighborId id = next->second;
        board.set_mac(id, mac);
        board.testify(id, Board::Witness::resolution,
                      mac ? Board::Verdict::good : Board::Verdict::bad);
    }
}

}  // namespace braid::router::resolution
