#include "control/pce/change/settings.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/config/error.hpp"

namespace braid::pce {
namespace {

using config::PceConfig;

std::filesystem::path place_of(const std::filesystem::path& file) {
    std::error_code unknown;
    const std::filesystem::path resolved = weakly_canonical(file, unknown);
    return unknown ? file : resolved;
}

}  // namespace

// Those under `pcep` and `topology.bier` are in the Open of every session, or in its codec.
void refuse_fixed_settings(const PceConfig& running, const PceConfig& next) {
    std::vector<std::string_view> keys;
    const auto compare = [&](std::string_view key, const auto& value_in) {
        if (value_in(running) != value_in(next)) {
            keys.push_back(key);
        }
    };
    using File = const PceConfig&;
    compare("api", [](File file) { return place_of(file.api); });
    compare("state", [](File file) { return file.state ? place_of(*file.state) : ""; });
    compare("threads", [](File file) { return file.threads; });
    compare("metrics.listen", [](File file) { return file.metrics.listen; });
    compare("listen.address", [](File file) { return file.listen.address; });
    compare("listen.port", [](File file) { return file.listen.port; });
    compare("listen.tls", [](File file) { return file.listen.tls; });
    compare("pcep.keepalive", [](File file) { return file.timers.keepalive; });
    compare("pcep.dead-timer", [](File file) { return file.timers.dead_timer; });
    compare("pcep.association-range", [](File file) {
        return std::pair(file.association_range.first, file.association_range.last);
    });
    compare("pcep.bier-code-points", [](File file) { return file.bier_code_points; });
    compare("peers", [](File file) { return file.peers; });
    compare("topology.bier.sub-domain", [](File file) { return file.topology.bier.sub_domain; });
    compare("topology.bier.bitstring-length",
            [](File file) { return file.topology.bier.bitstring_length; });
    compare("topology.bier.multi-set", [](File file) { return file.topology.bier.multi_set; });
    if (!keys.empty()) {
        config::fail_as_restart(fmt::format("{}", fmt::join(keys, ", ")));
    }
}

std::size_t count_live_settings(const PceConfig& running, const PceConfig& next) {
    const auto differences = {running.listen.allow != next.listen.allow,
                              running.metrics.per_policy != next.metrics.per_policy,
                              running.metrics.per_path != next.metrics.per_path,
                              running.state_timeout != next.state_timeout,
                              running.request_timeout != next.request_timeout,
                              running.retry_after != next.retry_after,
                              running.max_sessions != next.max_sessions,
                              running.max_lsps != next.max_lsps};
    return std::ranges::count(differences, true);
}

}  // namespace braid::pce
