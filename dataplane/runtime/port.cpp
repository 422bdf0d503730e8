#include "dataplane/runtime/port.hpp"

#include <algorithm>
#include <stdexcept>

#include <fmt/format.h>
#include <linux/if_packet.h>
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <spdlog/spdlog.h>

#include "dataplane/runtime/capture_file.hpp"
#include "dataplane/runtime/eal.hpp"
#include "dataplane/runtime/impatience.hpp"

namespace braid::runtime {
namespace {

using Driver = DeviceString::Driver;

constexpr std::uint64_t kRssFields =
    RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP | RTE_ETH_RSS_SCTP | RTE_ETH_RSS_MPLS;

rte_eth_dev_info info_of(std::uint16_t id) {
    rte_eth_dev_info info{};
    rte_eth_dev_info_get(id, &info);
    return info;
}

const char* advice_for(Driver driver) {
    switch (driver) {
    case Driver::pci:
        return "check that it exists and is bound to vfio-pci (dpdk-devbind.py --status), that "
               "this "
               "user may open /dev/vfio, and that huge pages are reserved";
    case Driver::af_packet:
        return "check that the interface exists and that the process has CAP_NET_RAW";
    case Driver::other:
        return "a device is a PCI address or starts with a driver's name, such as net_pcap0";
    default:
        return "check its arguments";
    }
}

}  // namespace

Port::Port(PortSettings settings, unsigned worker_count, bool wants_chains)
    : settings_(std::move(settings)),
      device_(settings_.device, settings_.mtu),
      worker_count_(worker_count),
      takes_chains_(wants_chains),
      mtu_(settings_.mtu) {
    try {
        open();
        plan_queues();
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
    if (rte_eth_dev_get_port_by_name(device_.name().c_str(), &id_) == 0) {
        if (device_.driver() != Driver::pci) {  // the EAL has probed those
            throw std::runtime_error(fmt::format("another port uses {:?}", device_.name()));
        }
    } else if (device_.driver() == Driver::pci || rte_dev_probe(device_.text().c_str()) != 0 ||
               rte_eth_dev_get_port_by_name(device_.name().c_str(), &id_) != 0) {
        throw std::runtime_error(fmt::format("cannot open device {:?}; {}", device_.text(),
                                             advice_for(device_.driver())));
    }

    rte_ether_addr own{};
    rte_eth_macaddr_get(id_, &own);
    mac_ = settings_.mac.value_or(std::to_array(own.addr_bytes));
    takes_chains_ &= (info_of(id_).tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS) != 0;
    if (device_.driver() == Driver::af_packet) {
        kernel_interface_.emplace(device_.values("iface").back());
    }
    limit_mtu();
}

// Drivers and the kernel would lose a longer frame without telling.
void Port::limit_mtu() {
    mtu_ = std::min({unsigned{mtu_}, max_frame() - RTE_ETHER_HDR_LEN,
                     kernel_interface_ ? kernel_interface_->mtu() : mtu_});
    if (mtu_ != settings_.mtu) {
        spdlog::warn("port {:?}: its interface, framesz or bsize lowers the MTU to {}",
                     settings_.name, mtu_);
    }
}

void Port::plan_queues() {
    rte_eth_dev_info info = info_of(id_);
    if (device_.driver() == Driver::memif) {
        // Where the ends disagree, the driver repeats and loses packets, and neither end can tell.
        info.max_rx_queues = info.max_tx_queues = 1;
    }
    const unsigned wanted = settings_.queues != 0 ? settings_.queues : worker_count_;
    if (settings_.queues > std::min(info.max_rx_queues, info.max_tx_queues)) {
        throw std::runtime_error(
            fmt::format("the device has {} receive and {} transmit queues, not {}",
                        info.max_rx_queues, info.max_tx_queues, wanted));
    }
    tx_turns_.resize(std::min<unsigned>(wanted, info.max_tx_queues));

    if (device_.driver() == Driver::pcap || device_.driver() == Driver::af_packet) {
        rx_queues_ = info.max_rx_queues;  // the device string made them, and each gets packets
    } else if (settings_.queues != 0 || (info.flow_type_rss_offloads & kRssFields) != 0) {
        rx_queues_ = std::min<unsigned>(wanted, info.max_rx_queues);
    } else {
        rx_queues_ = 1;
    }
}

void Port::start(std::span<rte_mempool* const> pools) {
    configure(pools);
    if (needs_reconnecting()) {
        return;  // the link monitor calls the server, until it is there
    }
    check(rte_eth_dev_start(id_), "start it");
    program_filters();
}

void Port::configure(std::span<rte_mempool* const> pools) {
    const rte_eth_dev_info info = info_of(id_);
    rte_eth_conf conf{};
    if (device_.maps_buffers()) {  // the others understate what they can carry
        conf.rxmode.mtu = mtu_;
    }
    if (rx_queues_ > 1 && (info.flow_type_rss_offloads & kRssFields) != 0) {
        conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
        conf.rx_adv_conf.rss_conf.rss_hf = info.flow_type_rss_offloads & kRssFields;
    }
    conf.txmode.offloads = takes_chains_ ? RTE_ETH_TX_OFFLOAD_MULTI_SEGS : 0;
    conf.intr_conf.lsc = (*info.dev_flags & RTE_ETH_DEV_INTR_LSC) != 0;
    check(rte_eth_dev_configure(id_, rx_queues_, tx_queues(), &conf), "configure it");

    std::uint16_t rx_descriptors = kDescriptors;
    std::uint16_t tx_descriptors = kDescriptors;
    check(rte_eth_dev_adjust_nb_rx_tx_desc(id_, &rx_descriptors, &tx_descriptors),
          "size its rings");
    const int node = rte_eal_has_hugepages() != 0 ? device_.numa_node() : SOCKET_ID_ANY;
    for (unsigned queue = 0; queue < rx_queues_; ++queue) {
        check(rte_eth_rx_queue_setup(id_, queue, rx_descriptors, node, nullptr, pools[queue]),
              "set up a receive queue");
    }
    for (unsigned queue = 0; queue < tx_queues(); ++queue) {
        check(rte_eth_tx_queue_setup(id_, queue, tx_descriptors, node, nullptr),
              "set up a transmit queue");
    }
}

// Workers filter by MAC themselves, so the device need only let enough through.
void Port::program_filters() {
    if (!device_.is_on_a_network()) {
        return;
    }
    rte_ether_addr address{};
    rte_eth_macaddr_get(id_, &address);
    bool has_our_mac = std::ranges::equal(address.addr_bytes, mac_);
    if (!has_our_mac && device_.driver() == Driver::pci) {  // other interfaces are the host's
        std::ranges::copy(mac_, address.addr_bytes);
        has_our_mac = rte_eth_dev_default_mac_addr_set(id_, &address) == 0;
    }
    const bool takes_groups = rte_eth_allmulticast_enable(id_) == 0;
    if (is_promiscuous() || !has_our_mac || !takes_groups) {
        made_promiscuous_ = rte_eth_promiscuous_enable(id_) == 0;
        if (!made_promiscuous_) {
            spdlog::warn("port {:?} cannot be made promiscuous, and may miss frames",
                         settings_.name);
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
        throw std::runtime_error(fmt::format("port {:?}: cannot {}: {}", settings_.name, action,
                                             rte_strerror(std::abs(result))));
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
    return buffers_for_tx_queue();
}

unsigned Port::buffers_for_tx_queue() const {
    return device_.maps_buffers() ? kBuffersInARing : 0;
}

stages::EgressPort Port::egress_for(unsigned worker) {
    const unsigned queue = worker % tx_queues();
    const bool is_shared = queue + tx_queues() < worker_count_;
    return {.device = id_,
            .queue = static_cast<std::uint16_t>(queue),
            .queue_in_use = is_shared ? &tx_turns_[queue].in_use : nullptr,
            .is_open = &gate_.transmits,
            .mac = mac_,
            .mtu = mtu_,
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
    return rte_eth_link_get_nowait(id_, &link) == 0 && link.link_status == RTE_ETH_LINK_UP &&
           (!kernel_interface_ || kernel_interface_->is_running());
}

std::uint64_t Port::rx_missed() const {
    rte_eth_stats stats{};
    rte_eth_stats_get(id_, &stats);
    // A NIC keeps the packet for which it found no buffer; net_pcap has already read it.
    return stats.imissed + stats.ierrors +
           (device_.driver() == Driver::pcap ? stats.rx_nombuf : 0) +
           (kernel_interface_ ? kernel_interface_->ring_overflows() : 0);
}

}  // namespace braid::runtime
