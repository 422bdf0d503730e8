#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "control/config/router_config.hpp"
#include "control/router/forwarding/lsp_table.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::router {

class ConfiguredLsps;

// The router as a stateful PCC. Every call belongs on the thread that runs the io_context.
class PcepClient {
public:
    struct Owner {
        bool initiated = false;  // by a PCE; otherwise it is from the file
        std::optional<model::IpAddress> delegated_to;
    };

    // Installs the file's policies and trees, and does no I/O. Throws std::runtime_error, naming
    // the cause, if the table refuses one or a certificate cannot be used.
    PcepClient(boost::asio::io_context& io, const config::RouterConfig& config, LspTable& table);
    ~PcepClient();

    // Keeps a session with each configured PCE from now on.
    void start();
    // Closes the sessions and leaves the io_context nothing to wait for.
    void stop();

    // Follow a change of them with report_changes().
    ConfiguredLsps& configured();
    // Drains LspTable::take_changed(), and tells the PCEs.
    void report_changes();

    // Tells the PCEs that receivers here want a flow, or no longer do. Both are idempotent, and
    // throw std::invalid_argument with the reason if they are refused.
    void join(const model::MulticastFlow& flow);
    void leave(const model::MulticastFlow& flow);
    const std::map<model::MulticastFlow, LspId>& joins() const;

    // Delegates an LSP of the file, or revokes that. Throws std::invalid_argument for any other.
    void set_delegated(const std::string& name, bool delegated);
    // `id` must be installed.
    Owner ownership(LspId id) const;

    // A row for each configured PCE.
    nlohmann::ordered_json sessions() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace braid::router
