#include "control/router/show/state_log.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/container_hash/hash.hpp>
#include <spdlog/spdlog.h>

namespace braid::router {
namespace {

using model::OperationalState;
using tables::Liveness;

constexpr std::size_t kLspsInALook = 32;
// With more changes than this in two ticks, there is only one look in each.
constexpr std::size_t kCalmNotes = 256;

void tell(std::string_view subject, std::string_view state, std::string_view reason) {
    spdlog::log(state == "down" || state == "damped" ? spdlog::level::warn : spdlog::level::info,
                "{} is {}: {}", subject, state, reason);
}

std::string_view word_for(OperationalState state) {
    return state == OperationalState::down ? "down"
           : state == OperationalState::up ? "up"
                                           : "active";
}

std::size_t hash_of_paths(const std::vector<model::Path>& paths) {
    std::size_t hash = 0;
    for (const model::Path& path : paths) {
        boost::hash_combine(hash, std::tie(path.weight, path.pure_backup, path.labels, path.sids));
        boost::hash_combine(hash, path.color.value_or(0));
    }
    return hash;
}

// For a path with nothing against it.
const char* why_path_is(OperationalState state, OperationalState before, const model::Path& path) {
    if (state == OperationalState::down) {
        return "its way was down";
    }
    if (state == OperationalState::active && path.pure_backup) {
        return "it stands in for a failed path";
    }
    if (before == OperationalState::down) {
        return "its way is up";
    }
    return state == OperationalState::active ? "its hold is over" : "no failed path needs it";
}

}  // namespace

std::string StateLog::Seen::subject() const {
    return fmt::format("{} {:?}", is_tree ? "tree" : "policy", name);
}

StateLog::StateLog(boost::asio::io_context& io, const Views& views) : io_(io), views_(views) {
    for (const LspId id : views.forwarding.policies().ids()) {
        note(id);
    }
    for (const auto& [id, entry] : views.forwarding.trees().trees()) {
        note(id);
    }
}

void StateLog::note(LspId id) {
    Seen* seen = lsps_.find(id);
    if (!std::exchange((seen != nullptr ? *seen : lsps_.insert(id, {})).is_queued, true)) {
        queue_.push_back(id);
    }
    ++notes_;
    if (is_calm()) {
        look_soon();
    }
}

bool StateLog::is_calm() const {
    return notes_ + earlier_notes_ <= kCalmNotes;
}

void StateLog::look_soon() {
    if (!std::exchange(is_looking_soon_, true)) {
        boost::asio::post(io_, [this] {
            is_looking_soon_ = false;
            look();
        });
    }
}

void StateLog::advance() {
    earlier_notes_ = std::exchange(notes_, 0);
    look();
}

void StateLog::look() {
    const Reasons reasons(views_);
    look_at_neighbors(reasons);
    for (std::size_t left = kLspsInALook; left > 0 && !queue_.empty(); --left) {
        look_at_lsp(queue_.front(), reasons);
        queue_.pop_front();
    }
    if (!queue_.empty() && is_calm()) {
        look_soon();
    }
}

void StateLog::look_at_neighbors(const Reasons& reasons) {
    const NextHops& next_hops = views_.forwarding.next_hops();
    if (std::exchange(epoch_, next_hops.epoch()) == next_hops.epoch() &&
        neighbors_.size() == views_.config.neighbors.size()) {
        return;
    }
    std::erase_if(neighbors_, [this](const auto& each) {
        return views_.neighbor_name(each.first) != each.second.name;
    });
    for (const auto& [id, neighbor] : views_.config.neighbors) {
        const Liveness liveness = next_hops.liveness(id);
        const auto [seen, is_new] = neighbors_.try_emplace(id);
        const std::string_view before = std::exchange(seen->second.state, state_name(liveness));
        if (is_new) {
            seen->second.name = neighbor.name;
        }
        if (before == seen->second.state) {
            continue;
        }
        std::string reason = reasons.of_neighbor(id, liveness);
        if (liveness == Liveness::up) {
            const auto mac = views_.dataplane.neighbors().mac(id);
            reason = fmt::format("it is at {} on {:?}",
                                 model::MacAddress{mac.value_or(net::Mac{})}.to_string(),
                                 views_.config.interfaces[neighbor.interface].name);
        }
        tell(fmt::format("neighbor {:?}", neighbor.name), seen->second.state, reason);
    }
}

void StateLog::look_at_lsp(LspId id, const Reasons& reasons) {
    Seen& seen = *lsps_.find(id);
    seen.is_queued = false;
    const auto& trees = views_.forwarding.trees().trees();
    if (const Candidate* candidate = views_.forwarding.policies().find(id)) {
        look_at_candidate(*candidate, seen, reasons);
    } else if (const auto tree = trees.find(id); tree != trees.end()) {
        look_at_tree(id, tree->second, seen, reasons);
    } else {
        tell_removal(lsps_.extract(id));
    }
}

void StateLog::look_at_candidate(const Candidate& candidate, Seen& seen, const Reasons& reasons) {
    SeenPaths paths;
    for (const Candidate::PathState& path : candidate.paths()) {
        paths.push_back({path.salt, static_cast<std::uint32_t>(path.state)});
    }
    const model::CandidatePath model = candidate.model();
    recognize(candidate.id(), model.name, false, seen);
    if (follow_ways(candidate.id(), hash_of_paths(model.paths), seen)) {
        seen.paths.clear();
    }
    const bool has_changed = seen.state != candidate.state();
    for (std::size_t i = 0; i < paths.size(); ++i) {
        const auto old = std::ranges::find_if(
            seen.paths, [&](const SeenPath& each) { return each.salt == paths[i].salt; });
        const OperationalState state = candidate.paths()[i].state;
        const bool is_new = old == seen.paths.end();
        const auto before = is_new ? OperationalState::up : OperationalState(old->state);
        const bool is_down = state == OperationalState::down;
        const bool has_flipped = is_down != (before == OperationalState::down);
        // The candidate's own line speaks for paths that only follow it.
        if (is_new ? is_down && !(has_changed && candidate.state() == OperationalState::down)
                   : has_flipped || (state != before && !has_changed)) {
            const model::Path& path = model.paths[i];
            const std::string reason = reasons.of_path(candidate, model, i);
            tell(fmt::format("path {}{} of {}", path.id != 0 ? "" : "#",
                             path.id != 0 ? path.id : i + 1, seen.subject()),
                 word_for(state),
                 reason.empty()                      ? why_path_is(state, before, path)
                 : state == OperationalState::active ? "nothing better is up, though " + reason
                                                     : reason);
        }
    }
    seen.paths = std::move(paths);
    if (has_changed) {
        tell_state(candidate.id(), seen, candidate.state(), reasons.of_candidate(candidate, model),
                   seen.state == OperationalState::up ? "it is the best candidate path that is up"
                                                      : "it has a path that is up");
    }
}

void StateLog::look_at_tree(LspId id, const TreeTable::Entry& entry, Seen& seen,
                            const Reasons& reasons) {
    recognize(id, entry.tree.name, true, seen);
    follow_ways(id, boost::hash_value(entry.tree.bits), seen);
    if (const auto state = entry.is_up ? OperationalState::up : OperationalState::down;
        seen.state != state) {
        tell_state(id, seen, state, reasons.of_tree(entry), "it has an adjacency that is up");
    }
}

// The ID may stand for another LSP by now.
void StateLog::recognize(LspId id, const std::string& name, bool is_tree, Seen& seen) const {
    if (seen.state && seen.name == name && seen.is_tree == is_tree) {
        return;
    }
    tell_removal(seen);
    seen = {.name = name, .is_tree = is_tree, .is_initiated = views_.pcep.ownership(id).initiated};
}

bool StateLog::follow_ways(LspId id, std::size_t ways, Seen& seen) const {
    if (std::exchange(seen.ways, ways) == ways || !seen.state) {
        return false;
    }
    const auto holder = views_.pcep.ownership(id).delegated_to;
    tell(seen.subject(), "changed",
         fmt::format("it has other {}{}", seen.is_tree ? "bits" : "paths or weights",
                     holder ? ", under PCE " + holder->to_string() : ""));
    return true;
}

void StateLog::tell_state(LspId id, Seen& seen, OperationalState state, std::string reason,
                          const char* otherwise) const {
    if (reason.empty()) {
        const auto holder = views_.pcep.ownership(id).delegated_to;
        reason = seen.state           ? otherwise
                 : !seen.is_initiated ? "it is configured"
                 : holder             ? "PCE " + holder->to_string() + " has initiated it"
                                      : "a PCE has initiated it";
    }
    seen.state = state;
    tell(seen.subject(), word_for(state), reason);
}

void StateLog::tell_removal(const Seen& seen) {
    if (seen.state) {
        tell(seen.subject(), "removed",
             seen.is_initiated ? "no PCE wants it any more" : "it is no longer configured");
    }
}

}  // namespace braid::router
