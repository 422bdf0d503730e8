#include "control/pce/change/reloader.hpp"

#include <tuple>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/config/text_file.hpp"
#include "control/daemon/change_outcome.hpp"
#include "control/pce/change/assigned.hpp"
#include "control/pce/change/default_names.hpp"
#include "control/pce/change/differences.hpp"
#include "control/pce/change/settings.hpp"
#include "control/pce/change/stored_entries.hpp"

namespace braid::pce {
namespace {

// What a session was admitted on, and cannot change while it lasts.
auto standing_of(const model::IpAddress& pcc, const config::PceConfig& config,
                 const AddressBook& addresses) {
    const auto index = addresses.pcc(pcc);
    const config::Node node = index ? config.topology.nodes[*index] : config::Node{};
    return std::tuple(admits(config, addresses, pcc), node.name, node.session_address(),
                      node.md5_key, node.tls_name, node.multipath_draft);
}

// The planner has logged them.
void add_problems(const Planner& planner, std::vector<std::string>& warnings) {
    constexpr std::size_t kMostNamed = 8;
    std::size_t named = 0;
    for (const BookingKey& key : planner.troubled()) {
        if (named++ == kMostNamed) {
            warnings.push_back(
                fmt::format("nor are {} more", planner.troubled().size() - kMostNamed));
            return;
        }
        warnings.push_back(
            fmt::format("{} is not as it is wanted: {}", key, planner.find(key)->problem));
    }
}

}  // namespace

Reloader::Reloader(std::filesystem::path file, Read read, Controller& controller, Server& server,
                   Store& store)
    : file_(std::move(file)),
      read_(std::move(read)),
      controller_(controller),
      server_(server),
      store_(store) {}

// After all that waits to be computed now, and while nothing is.
void Reloader::in_turn(std::function<void()> action) {
    controller_.planner().propose({.on_booked = std::move(action)});
}

void Reloader::reload(const api::Reply& reply) {
    in_turn([this, reply] { carry_out(reply); });
}

void Reloader::on_signal() {
    if (!std::exchange(signal_waits_, true)) {
        in_turn([this] {
            signal_waits_ = false;
            carry_out([](const api::Response& /*answer*/) {});
        });
    }
}

void Reloader::carry_out(const api::Reply& reply) {
    try {
        api::ChangeCounts counts = change();
        daemon::log_change("reload", counts);
        in_turn([this, reply, counts]() mutable {
            add_problems(controller_.planner(), counts.warnings);
            reply(counts.response());
        });
    } catch (const std::runtime_error& error) {
        reply(daemon::failed_change("reload", error));
    }
}

config::PceConfig Reloader::read() const {
    config::check_readable_again(file_);
    return read_();
}

api::ChangeCounts Reloader::change() {
    config::PceConfig next = read();
    std::vector<std::string> warnings = next.entries.warnings;
    const config::PceConfig& running = controller_.config();
    refuse_fixed_settings(running, next);
    Renumbering renumbering(running.topology, next.topology);
    const std::string shift = refuse_shifts_in_use(controller_, next, renumbering);
    refuse_shifted_link_names(controller_, next, renumbering);
    const bool keeps_names = keep_default_names(controller_, next.entries, renumbering);
    store_.verify();
    refuse_stranding(controller_, overlay_stored_entries(next, store_));
    config::Topology topology = store_.with_link_changes(next.topology);
    Controller::Revision revision{.config = std::move(next),
                                  .topology = std::move(topology),
                                  .renumbering = std::move(renumbering)};
    api::ChangeCounts counts = find_differences(controller_, revision);
    if (const std::size_t settings = count_live_settings(running, revision.config); settings > 0) {
        counts.changed["settings"] = settings;
    }
    try {
        server_.secure(revision.config);
    } catch (const std::runtime_error& error) {
        throw api::Error(api::Status::bad_request, error.what());
    }

    // From here on nothing is refused.
    if (!shift.empty()) {
        warnings.push_back("assigned values have changed that no router is seen to use; first, " +
                           shift);
    }
    if (keeps_names) {
        warnings.emplace_back(
            "entries without a `name` keep theirs, but a restart would name them by position and "
            "make them anew; write the names that `show` gives into the file");
    }
    counts.warnings = std::move(warnings);
    close_sessions_changed_by(revision.config);
    controller_.revise(std::move(revision));
    return counts;
}

void Reloader::close_sessions_changed_by(const config::PceConfig& next) {
    const AddressBook addresses(next.topology);
    server_.close_if(
        [&](const model::IpAddress& pcc) {
            return standing_of(pcc, controller_.config(), controller_.addresses()) !=
                   standing_of(pcc, next, addresses);
        },
        "a reload has changed who this PCC is, or whether it may connect");
}

}  // namespace braid::pce
