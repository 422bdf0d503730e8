#include "dataplane/runtime/port.hpp"

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <thread>

#include <fmt/format.h>
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "dataplane/runtime/capture_file.hpp"
#include "dataplane/runtime/device_faults.hpp"
#include "dataplane/runtime/eal.hpp"
#include "dataplane/runtime/impatience.hpp"
#include "dataplane/runtime/port_offer.hpp"

namespace braid::runtime {
namespace {

using Driver = DeviceString::Driver;

constexpr unsigned kStartAttempts = 20;
constexpr std::chrono::milliseconds kStartPause{100};

const char* remedy_for(int error) {
    switch (error) {
    case ENOMEM:
        return "; reserve more huge pages on the device's NUMA node, or use fewer `queues`";
    case EPERM:
    case EACCES:
        return "; run as root, or with CAP_NET_ADMIN, CAP_NET_RAW and CAP_IPC_LOCK";
    case EINVAL:
    case ENOTSUP:
        return "; check `mtu`, `queues` and the device's arguments against its driver's messages";
    default:
        return "; see its driver's messages, and check its firmware and transceiver";
    }
}

// What a killed server has left. A live one refuses a datagram socket for its type, and never
// knows.
void remove_stale_socket(const std::string& file) {
    sockaddr_un address{.sun_family = AF_UNIX};
    std::error_code ignored;
    if (file.size() >= sizeof address.sun_path || !std::filesystem::is_socket(file, ignored)) {
        return;
    }
    file.copy(address.sun_path, file.size());
    const int probe = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 &&
        errno == ECONNREFUSED) {
        unlink(file.c_str());
    }
    close(probe);
}

}  // namespace

Port::Port(PortSettings settings, std::vector<std::uint16_t> vlans, unsigned worker_count,
           bool wants_chains)
    : settings_(std::move(settings)),
      vlans_(std::move(vlans)),
      device_(settings_.device, settings_.mtu),
      worker_count_(worker_count),
      takes_chains_(wants_chains),
      mtu_(settings_.mtu) {
    try {
        open();
        const PortOffer offer(id_);
        takes_chains_ &= offer.takes_chains();
        has_saturating_counters_ = offer.has_saturating_counters();
        limit_mtu(offer);
        plan_queues(offer);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("port {:?}: {}", settings_.name, error.what()));
    }
}

Port::~Port() {
    if (device_.driver() == Driver::memif) {
        // A peer that leaves at the same moment would free the rings a second time.
        run_on_interrupt_thread([this] { close(); });
    } else {
        close();
    }
}

void Port::open() {
    for (const std::string& file : device_.values("rx_pcap")) {
        const unsigned count = count_captured_packets(file);
        looped_packets_.push_back(device_.number("infinite_rx", 0) != 0 ? count : 0);
    }
    if (device_.has("role", "server")) {
        remove_stale_socket(device_.socket_file());
    }
    if (rte_eth_dev_get_port_by_name(device_.name().c_str(), &id_) == 0) {
        if (device_.driver() != Driver::pci) {  // the EAL has probed those
            throw std::runtime_error(fmt::format("another port uses {:?}", device_.name()));
        }
    } else if (device_.driver() == Driver::pci || rte_dev_probe(device_.text().c_str()) != 0 ||
               rte_eth_dev_get_port_by_name(device_.name().c_str(), &id_) != 0) {
        throw std::runtime_error(
            fmt::format("cannot open device {:?}; {}", device_.text(), advice_for(device_)));
    }

    rte_ether_addr own{};
    rte_eth_macaddr_get(id_, &own);
    mac_ = settings_.mac.value_or(std::to_array(own.addr_bytes));
    if (device_.driver() == Driver::af_packet) {
        kernel_interface_.emplace(device_.values("iface").back());
    }
}

// Drivers and the kernel would lose a longer frame without telling.
void Port::limit_mtu(const PortOffer& offer) {
    const unsigned header = RTE_ETHER_HDR_LEN + (vlans_.empty() ? 0 : RTE_VLAN_HLEN);
    mtu_ = std::min({unsigned{mtu_}, max_frame() - header,
                     kernel_interface_ ? kernel_interface_->mtu() : mtu_,
                     // The others understate what they can carry.
                     device_.maps_buffers() ? offer.max_mtu() : mtu_});
    if (mtu_ != settings_.mtu) {
        spdlog::warn("port {:?}: its {} lowers the MTU to {}", settings_.name,
                     device_.maps_buffers() ? "device" : "interface, framesz or bsize", mtu_);
    }
}

void Port::plan_queues(const PortOffer& offer) {
    // Where a memif's ends disagree, the driver repeats and loses packets, and neither can tell.
    const bool is_memif = device_.driver() == Driver::memif;
    const unsigned max_rx = is_memif ? 1 : offer.info().max_rx_queues;
    const unsigned max_tx = is_memif ? 1 : offer.info().max_tx_queues;
    const unsigned pairs = std::min(max_rx, max_tx);
    if (settings_.queues > pairs || max_tx == 0) {
        throw std::runtime_error(
            fmt::format("the device has {} receive and {} transmit queues, not {}", max_rx, max_tx,
                        std::max(settings_.queues, 1U)));
    }
    const unsigned wanted = settings_.queues != 0 ? settings_.queues : worker_count_;
    if (device_.driver() == Driver::pcap || device_.driver() == Driver::af_packet) {
        rx_queues_ = max_rx;  // the device string made them, and each gets packets
        tx_turns_.resize(std::min(wanted, max_tx));
    } else {
        // In pairs even without RSS: virtio, tap and af_xdp receive on every queue that they send
        // on.
        rx_queues_ = std::min(wanted, pairs);
        tx_turns_.resize(rx_queues_);
    }
    if (const int result =
            rte_eth_dev_adjust_nb_rx_tx_desc(id_, &rx_descriptors_, &tx_descriptors_);
        result != 0) {
        throw std::runtime_error(fmt::format("cannot size its rings: {}", rte_strerror(-result)));
    }
}

void Port::start(std::span<rte_mempool* const> pools) {
    const PortOffer offer(id_);
    configure(offer);
    set_up_queues(offer, pools);
    if (needs_reconnecting()) {
        return;  // the link monitor calls the server, until it is there
    }
    // Some devices take neither once they run.
    set_device_mtu(offer);
    const bool has_our_mac = claim_mac();

    int result = rte_eth_dev_start(id_);
    for (unsigned attempt = 1; result == -EAGAIN && attempt < kStartAttempts; ++attempt) {
        std::this_thread::sleep_for(kStartPause);
        result = rte_eth_dev_start(id_);
    }
    check(result, "start it");
    program_filters(offer, has_our_mac);
    if (device_.maps_buffers()) {
        spdlog::info("port {:?}: {}, {} queue pairs of {} and {} descriptors, {}, {}",
                     settings_.name, offer.info().driver_name, rx_queues_, rx_descriptors_,
                     tx_descriptors_, uses_rss(offer) ? "RSS" : "no RSS",
                     takes_chains_ ? "chained buffers" : "no offloads");
    }
}

bool Port::uses_rss(const PortOffer& offer) const {
    return rx_queues_ > 1 && offer.rss_fields() != 0;
}

void Port::configure(const PortOffer& offer) {
    rte_eth_conf conf{};
    if (device_.maps_buffers()) {
        conf.rxmode.mtu = std::max(mtu_, offer.info().min_mtu);
    }
    if (uses_rss(offer)) {
        conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
        conf.rx_adv_conf.rss_conf.rss_hf = offer.rss_fields();
    }
    if (!vlans_.empty() && offer.needs_vlan_filter()) {
        conf.rxmode.offloads = RTE_ETH_RX_OFFLOAD_VLAN_FILTER;
    }
    conf.txmode.offloads = takes_chains_ ? RTE_ETH_TX_OFFLOAD_MULTI_SEGS : 0;
    // With this on, DPDK never asks the device for its link, so the interrupts must really come.
    conf.intr_conf.lsc = offer.interrupts_for_link() &&
                         (device_.driver() != Driver::pci || device_.has_interrupts());
    check(rte_eth_dev_configure(id_, rx_queues_, tx_queues(), &conf), "configure it");
}

void Port::set_up_queues(const PortOffer& offer, std::span<rte_mempool* const> pools) {
    // A driver's defaults may hold offloads, and MBUF_FAST_FREE would corrupt shared payloads.
    rte_eth_rxconf rx = offer.info().default_rxconf;
    rte_eth_txconf tx = offer.info().default_txconf;
    rx.offloads = tx.offloads = 0;
    // Else one worker that falls behind blocks the queues of the others.
    if (device_.driver() == Driver::pci && rx_queues_ > 1) {
        rx.rx_drop_en = 1;
    }
    const int node = rte_eal_has_hugepages() != 0 ? device_.numa_node() : SOCKET_ID_ANY;
    for (unsigned queue = 0; queue < rx_queues_; ++queue) {
        check(rte_eth_rx_queue_setup(id_, queue, rx_descriptors_, node, &rx, pools[queue]),
              "set up a receive queue");
    }
    for (unsigned queue = 0; queue < tx_queues(); ++queue) {
        check(rte_eth_tx_queue_setup(id_, queue, tx_descriptors_, node, &tx),
              "set up a transmit queue");
    }
}

// Not every driver acts on the MTU in its configuration; mlx5 leaves the kernel's as it is.
void Port::set_device_mtu(const PortOffer& offer) const {
    if (device_.driver() != Driver::pci) {
        return;
    }
    const int result = rte_eth_dev_set_mtu(id_, std::max(mtu_, offer.info().min_mtu));
    if (result != 0 && result != -ENOTSUP) {
        spdlog::warn("port {:?} refuses an MTU of {}, and may lose long frames: {}", settings_.name,
                     mtu_, rte_strerror(-result));
    }
}

// Returns whether the device passes frames for this port's MAC.
bool Port::claim_mac() const {
    rte_ether_addr address{};
    if (rte_eth_macaddr_get(id_, &address) == 0 && std::ranges::equal(address.addr_bytes, mac_)) {
        return true;
    }
    std::ranges::copy(mac_, address.addr_bytes);
    return device_.driver() == Driver::pci &&  // other interfaces are the host's
           (rte_eth_dev_default_mac_addr_set(id_, &address) == 0 ||
            rte_eth_dev_mac_addr_add(id_, &address, 0) == 0);
}

// Workers filter by MAC and VLAN themselves, so the device need only let enough through. That is
// every group: ND, IGMPv2, MLDv1 and the streams themselves may come to any.
void Port::program_filters(const PortOffer& offer, bool has_our_mac) {
    if (!device_.is_on_a_network()) {
        return;
    }
    for (const std::uint16_t vlan : vlans_) {
        if (offer.needs_vlan_filter() && rte_eth_dev_vlan_filter(id_, vlan, 1) != 0) {
            spdlog::warn("port {:?} is refused VLAN {}; allow it on the PF", settings_.name, vlan);
        }
    }
    const bool takes_groups = rte_eth_allmulticast_enable(id_) == 0;
    if (is_promiscuous() || !has_our_mac || !takes_groups) {
        made_promiscuous_ = rte_eth_promiscuous_enable(id_) == 0;
        if (!made_promiscuous_) {
            spdlog::warn(
                "port {:?} cannot be made promiscuous, and may miss {}; that takes CAP_NET_ADMIN "
                "or, for a VF, `ip link set PF vf N trust on`",
                settings_.name, takes_groups || !has_our_mac ? "frames" : "multicast, and so ND");
        }
    }
}

bool Port::needs_reconnecting() const {
    return device_.driver() == Driver::memif && !device_.has("role", "server");
}

bool Port::reconnect() {
    rte_eth_dev_stop(id_);
    // The driver's connect() would wait for ever for a server that has stopped accepting.
    const Impatience impatience(std::chrono::milliseconds(2));
    return rte_eth_dev_start(id_) == 0;
}

void Port::close() {
    if (made_promiscuous_) {
        rte_eth_promiscuous_disable(id_);
    }
    rte_eth_dev_stop(id_);
    rte_eth_dev_close(id_);
}

void Port::check(int result, const char* action) const {
    if (result != 0) {
        throw std::runtime_error(fmt::format("port {:?}: cannot {}: {}{}", settings_.name, action,
                                             rte_strerror(std::abs(result)),
                                             remedy_for(std::abs(result))));
    }
}

// A capture holds frames that were sent to others, and a memif has only one sender.
bool Port::is_promiscuous() const {
    return settings_.promiscuous.value_or(!settings_.mac && !device_.is_on_a_network());
}

// These senders can wait; a wire cannot.
bool Port::has_backpressure() const {
    return settings_.backpressure.value_or(device_.replays_capture() ||
                                           device_.driver() == Driver::memif);
}

unsigned Port::buffers_for_rx_queue(unsigned queue) const {
    if (queue < looped_packets_.size()) {
        return looped_packets_[queue];
    }
    return device_.maps_buffers() ? std::max<unsigned>(kBuffersInARing, rx_descriptors_) : 0;
}

unsigned Port::buffers_for_tx_queue() const {
    return device_.maps_buffers() ? std::max<unsigned>(kBuffersInARing, tx_descriptors_) : 0;
}

stages::EgressPort Port::egress_for(unsigned worker) {
    const unsigned queue = worker % tx_queues();
    const bool is_shared = queue + tx_queues() < worker_count_;
    return {.device = id_,
            .queue = static_cast<std::uint16_t>(queue),
            .queue_in_use = is_shared ? &tx_turns_[queue].in_use : nullptr,
            .is_open = &gate_.transmits,
            .mac = mac_,
            .takes_chains = takes_chains_};
}

unsigned Port::max_frame() const {
    return device_.max_frame() != 0 ? device_.max_frame() : UINT16_MAX;
}

void Port::prepare_to_transmit() const {
    if (kernel_interface_) {
        kernel_interface_->clear_errors();
    }
}

bool Port::has_link() const {
    rte_eth_link link{};
    return !is_lost_ && rte_eth_link_get_nowait(id_, &link) == 0 &&
           link.link_status == RTE_ETH_LINK_UP &&
           (!kernel_interface_ || kernel_interface_->is_running());
}

void Port::give_up(const char* why) {
    if (!is_lost_.exchange(true)) {
        spdlog::error("port {:?} {}, and stays down until the router restarts", settings_.name,
                      why);
    }
}

void Port::keep_counters_fresh() const {
    if (has_saturating_counters_) {
        rx_missed();
    }
}

std::uint64_t Port::rx_missed() const {
    const std::lock_guard lock(statistics_mutex_);
    rte_eth_stats stats{};
    rte_eth_stats_get(id_, &stats);
    // A NIC keeps the packet for which it found no buffer; net_pcap has already read it.
    return stats.imissed + stats.ierrors +
           (device_.driver() == Driver::pcap ? stats.rx_nombuf : 0) +
           (kernel_interface_ ? kernel_interface_->ring_overflows() : 0);
}

}  // namespace braid::runtime
