#include "dataplane/runtime/device_string.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include <rte_common.h>
#include <rte_pci.h>

#include "dataplane/net/ethernet.hpp"

namespace braid::runtime {
namespace {

using Driver = DeviceString::Driver;

constexpr unsigned kDefaultSlot = 2048;
// The kernel takes 66 bytes of a slot, and cuts a longer frame to fit; so one that fills it may not
// be whole.
constexpr unsigned kAfPacketOverhead = 66 + 1;

Driver virtual_driver(std::string_view name) {
    if (!name.starts_with("net_") && !name.starts_with("eth_")) {
        return Driver::other;
    }
    name.remove_prefix(4);
    for (const auto& [prefix, driver] : {std::pair{"pcap", Driver::pcap},
                                         {"null", Driver::null},
                                         {"af_packet", Driver::af_packet},
                                         {"memif", Driver::memif}}) {
        if (name.starts_with(prefix)) {
            return driver;
        }
    }
    return Driver::other;
}

}  // namespace

DeviceString::DeviceString(std::string text, unsigned mtu) : text_(std::move(text)) {
    std::istringstream parts(text_);
    std::getline(parts, name_, ',');
    for (std::string part; std::getline(parts, part, ',');) {
        const std::size_t equals = std::min(part.find('='), part.size());
        arguments_.emplace_back(part.substr(0, equals),
                                part.substr(std::min(equals + 1, part.size())));
    }
    if (name_.starts_with("pci:") || name_.starts_with("vdev:")) {
        name_.erase(0, name_.find(':') + 1);
    }

    if (rte_pci_addr address{}; rte_pci_addr_parse(name_.c_str(), &address) == 0) {
        char canonical[PCI_PRI_STR_SIZE];
        rte_pci_device_name(&address, canonical, sizeof canonical);
        name_ = canonical;
        driver_ = Driver::pci;
    } else {
        driver_ = virtual_driver(name_);
    }
    make_room_for(mtu + sizeof(net::TaggedEthernetHeader));
    // The driver cannot find a relative folder.
    if (const std::string file = socket_file();
        !file.starts_with('/') && file.find('/') != file.npos) {
        constexpr std::string_view kKey = ",socket=";
        text_.insert(text_.rfind(kKey) + kKey.size(), "/proc/self/cwd/");
    }
}

std::string DeviceString::socket_file() const {
    if (driver_ != Driver::memif || !has("socket-abstract", "no")) {
        return "";
    }
    return values("socket").empty() ? "/run/memif.sock" : values("socket").back();
}

void DeviceString::make_room_for(unsigned frame) {
    if (frame <= max_frame()) {
        return;
    }
    if (driver_ == Driver::memif && values("bsize").empty()) {
        add("bsize", RTE_ALIGN_CEIL(frame, RTE_CACHE_LINE_SIZE));
    } else if (driver_ == Driver::af_packet && values("framesz").empty() &&
               values("blocksz").empty()) {
        const unsigned pages = RTE_ALIGN_CEIL(frame + kAfPacketOverhead, 4096);
        add("framesz", pages);
        add("blocksz", pages);
    }
}

void DeviceString::add(const std::string& key, unsigned value) {
    arguments_.emplace_back(key, std::to_string(value));
    text_ += "," + key + "=" + arguments_.back().second;
}

// The memif driver leaves a stale flag behind a frame that spans slots, and later joins others.
unsigned DeviceString::max_frame() const {
    if (driver_ == Driver::af_packet) {
        return std::max(number("framesz", kDefaultSlot), 2 * kAfPacketOverhead) - kAfPacketOverhead;
    }
    return driver_ == Driver::memif ? std::max(number("bsize", kDefaultSlot), 64U) : 0;
}

std::vector<std::string> DeviceString::values(std::string_view key) const {
    std::vector<std::string> found;
    for (const auto& [name, value] : arguments_) {
        if (name == key) {
            found.push_back(value);
        }
    }
    return found;
}

bool DeviceString::has(std::string_view key, std::string_view value) const {
    return std::ranges::count(values(key), value) > 0;
}

unsigned DeviceString::number(std::string_view key, unsigned fallback) const {
    const std::vector<std::string> found = values(key);
    return found.empty() ? fallback : std::strtoul(found.back().c_str(), nullptr, 10);
}

bool DeviceString::is_on_a_network() const {
    if (driver_ == Driver::pcap) {
        return std::ranges::any_of(arguments_, [](const auto& argument) {
            return argument.first == "iface" || argument.first.starts_with("rx_iface");
        });
    }
    return driver_ != Driver::null && driver_ != Driver::memif;
}

bool DeviceString::is_only_a_sink() const {
    return driver_ == Driver::pcap ? !replays_capture() && !is_on_a_network() : has("no-rx", "1");
}

bool DeviceString::maps_buffers() const {
    return driver_ == Driver::pci || driver_ == Driver::other || has("zero-copy", "yes");
}

// Where DPDK's PCI bus looks.
std::string DeviceString::sysfs_folder() const {
    const char* devices = secure_getenv("SYSFS_PCI_DEVICES");
    return std::string(devices != nullptr ? devices : "/sys/bus/pci/devices") + "/" + name_;
}

int DeviceString::numa_node() const {
    int node = -1;
    if (driver_ == Driver::pci) {
        std::ifstream(sysfs_folder() + "/numa_node") >> node;
    }
    return node;
}

bool DeviceString::has_interrupts() const {
    std::error_code absent;
    return !std::filesystem::is_empty(sysfs_folder() + "/msi_irqs", absent) && !absent;
}

}  // namespace braid::runtime
