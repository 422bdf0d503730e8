#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace braid::runtime {

// What can be told from a DPDK device string before the device is opened.
class DeviceString {
public:
    enum class Driver { pci, pcap, null, af_packet, memif, other };

    // Frames of `mtu` must fit one slot of a memif's or af_packet's ring. Where the string leaves
    // the slots at a default that is too small, their size is added to it.
    DeviceString(std::string text, unsigned mtu);

    const std::string& text() const { return text_; }
    const std::string& name() const { return name_; }
    Driver driver() const { return driver_; }

    std::vector<std::string> values(std::string_view key) const;
    bool has(std::string_view key, std::string_view value) const;
    unsigned number(std::string_view key, unsigned fallback) const;

    // The longest frame that passes whole; 0 if the string sets no limit.
    unsigned max_frame() const;
    // The socket of a memif that has it in the file system; else empty.
    std::string socket_file() const;
    bool replays_capture() const { return driver_ == Driver::pcap && !values("rx_pcap").empty(); }
    // Whether nothing ever arrives from it.
    bool is_only_a_sink() const;
    // Whether other stations may share its link.
    bool is_on_a_network() const;
    bool has_far_end() const { return is_on_a_network() || driver_ == Driver::memif; }
    // Whether it works on the buffers themselves, so that they must lie in the EAL's memory.
    bool maps_buffers() const;
    // These are of a PCI device.
    std::string sysfs_folder() const;
    int numa_node() const;  // -1 if unknown
    // Whether MSI or MSI-X is on, as most drivers leave it when they have probed.
    bool has_interrupts() const;

private:
    void make_room_for(unsigned frame);
    void add(const std::string& key, unsigned value);

    std::string text_;
    std::string name_;
    Driver driver_;
    std::vector<std::pair<std::string, std::string>> arguments_;
};

}  // namespace braid::runtime
