#pragma once

#include <memory>

#include <nlohmann/json_fwd.hpp>

#include "control/config/router_config.hpp"
#include "control/router/lsp_table.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::router {

// The router as a stateful PCC. Every call belongs on the thread that runs the io_context.
class PcepClient {
public:
    // Installs the file's policies and trees, and does no I/O. Throws std::runtime_error, naming
    // the entry, if the table refuses one.
    PcepClient(boost::asio::io_context& io, const config::RouterConfig& config, LspTable& table);
    ~PcepClient();

    // Keeps a session with one of the configured PCEs from now on.
    void start();
    // Closes the session and leaves the io_context nothing to wait for.
    void stop();

    // Drains LspTable::take_changed(), and tells the PCE if there is one.
    void report_changes();

    // A row for each configured PCE.
    nlohmann::ordered_json sessions() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace braid::router
