#include "control/router/capture_check.hpp"

#include <algorithm>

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

using Files = std::vector<std::filesystem::path>;

Files files_of(const config::Port& port, std::string_view key, const std::filesystem::path& file) {
    Files files;
    for (const std::string& name : runtime::DeviceString(port.device, port.mtu).values(key)) {
        files.push_back(file.parent_path() / name);
    }
    return files;
}

// The driver empties a file that it is to write.
void check_outputs(const config::RouterConfig& config, const std::filesystem::path& file) {
    Files inputs{file};
    for (const config::Port& port : config.ports) {
        std::ranges::copy(files_of(port, "rx_pcap", file), std::back_inserter(inputs));
    }
    for (std::size_t index = 0; index < config.ports.size(); ++index) {
        for (const std::filesystem::path& output : files_of(config.ports[index], "tx_pcap", file)) {
            const auto is_output = [&output](const std::filesystem::path& input) {
                std::error_code ignored;
                return std::filesystem::equivalent(input, output, ignored);
            };
            if (std::ranges::any_of(inputs, is_output)) {
                fail_at_device(file, index,
                               fmt::format("port {:?}: `tx_pcap` would overwrite {:?}, which the "
                                           "router reads",
                                           config.ports[index].name, output.string()));
            }
        }
    }
}

}  // namespace

void check_captures(const config::RouterConfig& config, const std::filesystem::path& file,
                    bool may_be_absent) {
    for (std::size_t index = 0; index < config.ports.size(); ++index) {
        const config::Port& port = config.ports[index];
        for (const std::filesystem::path& capture : files_of(port, "rx_pcap", file)) {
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
    check_outputs(config, file);
}

}  // namespace braid::router
