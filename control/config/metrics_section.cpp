#include "control/config/metrics_section.hpp"

#include <netinet/in.h>

#include "control/config/sections.hpp"

namespace braid::config {
namespace {

model::TcpAddress read_metrics_address(const Value& section) {
    const Mapping entry(section, {"address", "port"});
    model::TcpAddress listen{model::IpAddress::from_ipv4(INADDR_LOOPBACK),
                             to_tcp_port(entry.required("port"))};
    entry.read("address", listen.address, to_address);
    if (listen.address.is_multicast()) {
        entry.place_of("address").fail("cannot listen on a multicast address");
    }
    return listen;
}

}  // namespace

Metrics read_metrics(const Value& section, Metrics metrics) {
    const Mapping entry(section, {"listen", "per-policy", "per-path"});
    entry.read("listen", metrics.listen, read_metrics_address);
    entry.read("per-policy", metrics.per_policy, to_bool);
    entry.read("per-path", metrics.per_path, to_bool);
    return metrics;
}

}  // namespace braid::config
