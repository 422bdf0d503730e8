#include "control/router/capture_check.hpp"

#include <fmt/format.h>

#include "control/config/error.hpp"
#include "control/config/value.hpp"
#include "dataplane/runtime/capture_file.hpp"
#include "dataplane/runtime/device_string.hpp"

namespace braid::router {
namespace {

// A configuration keeps no line numbers, so the file is read again. A pipe cannot be.
[[noreturn]] void fail_at_device(const std::filesystem::path& file, std::size_t port,
                                 const std::string& cause) {
    if (std::filesystem::is_regular_file(file)) {
        const config::Document document(file);
        const auto ports = config::Value(document).find("ports");
        if (const auto device = ports ? ports->list().at(port).find("device") : std::nullopt) {
            device->fail(cause);
        }
    }
    throw config::Error(file, "device: " + cause);
}

bool is_absent(const std::filesystem::path& capture) {
    std::error_code ignored;
    return std::filesystem::status(capture, ignored).type() ==
           std::filesystem::file_type::not_found;
}

}  // namespace

void check_captures(const config::RouterConfig& config, const std::filesystem::path& file,
                    bool may_be_absent) {
    for (std::size_t index = 0; index < config.ports.size(); ++index) {
        const config::Port& port = config.ports[index];
        for (const auto& name : runtime::DeviceString(port.device, port.mtu).values("rx_pcap")) {
            const std::filesystem::path capture = file.parent_path() / name;
            if (may_be_absent && is_absent(capture)) {
                continue;
            }
            try {
                runtime::count_captured_packets(capture);
            } catch (const std::runtime_error& fault) {
                fail_at_device(file, index, fmt::format("port {:?}: {}", port.name, fault.what()));
            }
        }
    }
}

}  // namespace braid::router
