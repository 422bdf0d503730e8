#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "control/router/pcc/configured_lsps.hpp"

namespace braid::router {
namespace {

// What PCEP lets no LSP change (RFC 9862 section 4.2, RFC 9059 section 5.7).
bool is_same_lsp(const model::Lsp& a, const model::Lsp& b) {
    if (a.index() != b.index()) {
        return false;
    }
    if (const auto* tree = std::get_if<model::Tree>(&a)) {
        const auto& other = std::get<model::Tree>(b);
        return tree->flow == other.flow && tree->sub_domain == other.sub_domain;
    }
    const auto identity = [](const model::Lsp& lsp) {
        const auto& path = std::get<model::CandidatePath>(lsp);
        return std::tie(path.color, path.endpoint, path.id, path.setup, path.bidirectional);
    };
    return identity(a) == identity(b);
}

// What a PCE has made of an LSP, with the edits from `was` to `now` but for those of its paths.
model::Lsp with_edits(model::Lsp live, const model::Lsp& was, const model::Lsp& now) {
    using model::CandidatePath;
    if (auto* path = std::get_if<CandidatePath>(&live)) {
        const auto follow = [&](auto member) {
            if (std::get<CandidatePath>(was).*member != std::get<CandidatePath>(now).*member) {
                path->*member = std::get<CandidatePath>(now).*member;
            }
        };
        follow(&CandidatePath::preference);
        follow(&CandidatePath::binding_sid);
        follow(&CandidatePath::explicit_null);
        follow(&CandidatePath::options);
    }
    return live;
}

// An `apply` must not take the place of what its author did not mean.
template <typename Entry>
void check_replaceable(const std::optional<model::Lsp>& was, const Entry& entry, bool is_whole,
                       bool has_name) {
    if (!was || is_whole) {
        return;
    }
    if (!std::holds_alternative<Entry>(*was)) {
        throw config::Conflict(
            fmt::format("{:?} is the name of a {}; delete that first", entry.name,
                        std::holds_alternative<model::Tree>(*was) ? "tree" : "policy"));
    }
    if (!has_name && !is_same_lsp(*was, entry)) {
        throw config::Conflict(
            fmt::format("an entry without a `name` would replace {:?}; give it one", entry.name));
    }
}

bool asks_the_same(const Intent& a, const Intent& b) {
    const auto asked = [](const Intent& intent) {
        return std::tie(intent.delegates_as_written, intent.control.request,
                        intent.control.constraints, intent.egresses, intent.max_paths);
    };
    return asked(a) == asked(b);
}

}  // namespace

class ConfiguredLsps::Planner {
public:
    explicit Planner(const ConfiguredLsps& lsps)
        : store_(lsps.store_), last_discriminator_(lsps.last_discriminator_) {}

    LspEdits plan(config::RouterChange& change) && {
        for (config::Policy& policy : change.next.policies) {
            const std::optional<LspId> id = namesake(policy.candidate.name);
            const std::optional<model::Lsp> was = as_written(id);
            discriminate(policy.candidate, was, change.is_whole);
            check_replaceable(was, policy.candidate, change.is_whole, policy.has_name);
            Intent intent = intent_of(policy);
            compare(id, was, std::move(policy.candidate), std::move(intent));
        }
        for (config::Multicast& entry : change.next.multicast) {
            const std::optional<LspId> id = namesake(entry.tree.name);
            const std::optional<model::Lsp> was = as_written(id);
            check_replaceable(was, entry.tree, change.is_whole, entry.has_name);
            Intent intent = intent_of(entry);
            compare(id, was, std::move(entry.tree), std::move(intent));
        }
        for (auto id = store_.next(0); change.is_whole && id; id = store_.next(*id)) {
            if (store_.at(*id).intent && !named_.contains(*id)) {
                edits_.removals.push_back({*id, is_tree(*id)});
            }
        }
        drop(change.dropped_policy, false);
        drop(change.dropped_tree, true);
        if (store_.size() + added_ > pcep::kMaxPlspId) {
            throw config::Conflict(fmt::format("the limit is {} LSPs", pcep::kMaxPlspId));
        }
        // A composite comes after the policies that it may name.
        std::stable_partition(edits_.puts.begin(), edits_.puts.end(),
                              [](const LspEdits::Put& put) { return !is_composite(put.lsp); });
        return std::move(edits_);
    }

private:
    using Rank = std::tuple<std::uint32_t, model::IpAddress, std::uint32_t>;

    bool is_tree(LspId id) const { return store_.at(id).setup_type == pcep::SetupType::bier_te; }

    std::optional<LspId> namesake(const std::string& name) {
        const std::optional<LspId> id = store_.find_name(name);
        if (id && !store_.at(*id).intent) {
            throw config::Conflict(fmt::format(
                fmt::runtime(store_.at(*id).is_initiated()
                                 ? "a PCE initiated {:?}, so only a PCE can change or remove it"
                                 : "{:?} is the name of a join"),
                name));
        }
        if (id) {
            named_.insert(*id, true);
        }
        return id;
    }

    std::optional<model::Lsp> as_written(std::optional<LspId> id) const {
        if (!id) {
            return std::nullopt;
        }
        const std::optional<model::PackedLsp>& kept = store_.at(*id).intent->as_written;
        const model::PackedLsp* written = kept ? &*kept : store_.original(*id);
        return written != nullptr ? written->unpack() : store_.lsp(*id);
    }

    // A candidate keeps its discriminator wherever it moves in the file, unless that would undo
    // the rule that of two with one preference the later wins (RFC 9256 section 2.9).
    void discriminate(model::CandidatePath& path, const std::optional<model::Lsp>& was,
                      bool is_whole) {
        const auto* old = was ? std::get_if<model::CandidatePath>(&*was) : nullptr;
        std::uint32_t unranked = 0;
        std::uint32_t& highest = is_whole && path.color
                                     ? highest_[{*path.color, path.endpoint, path.preference}]
                                     : unranked;
        const bool is_kept = old != nullptr && old->id.discriminator > highest &&
                             old->color == path.color && old->endpoint == path.endpoint;
        path.id.discriminator = is_kept ? old->id.discriminator : ++last_discriminator_;
        while (!is_kept && store_.has_candidate_id(path)) {
            path.id.discriminator = ++last_discriminator_;
        }
        highest = path.id.discriminator;
    }

    void compare(std::optional<LspId> id, const std::optional<model::Lsp>& was, model::Lsp lsp,
                 Intent intent) {
        if (id && was == lsp && asks_the_same(*store_.at(*id).intent, intent)) {
            return;
        }
        LspEdits::Put put{.intent = std::move(intent), .replaces = id};
        put.keeps_id = id && is_same_lsp(*was, lsp);
        added_ += put.keeps_id ? 0 : 1;
        if (put.keeps_id) {
            keep_computed_paths(*id, *was, lsp, put);
        }
        put.lsp = std::move(lsp);
        edits_.puts.push_back(std::move(put));
    }

    // For as long as the LSP is left to a PCE, the paths that it gave stay.
    void keep_computed_paths(LspId id, const model::Lsp& was, model::Lsp& lsp,
                             LspEdits::Put& put) const {
        config::Control& control = put.intent.control;
        const Intent& old = *store_.at(id).intent;
        if (old.delegates_as_written == put.intent.delegates_as_written) {
            control.delegate = old.control.delegate;  // the operator's word stands
        }
        model::Lsp live = store_.lsp(id);
        if (live == was || (!control.delegate && !control.request)) {
            return;
        }
        if (const model::PackedLsp* original = store_.original(id); original != nullptr) {
            put.original.emplace(control.request ? with_edits(original->unpack(), was, lsp) : lsp);
        } else if (!control.request) {
            put.original.emplace(lsp);
        }
        lsp = with_edits(std::move(live), was, lsp);
    }

    void drop(const std::optional<std::string>& name, bool as_tree) {
        if (!name) {
            return;
        }
        const std::optional<LspId> id = store_.find_name(*name);
        if (!id || is_tree(*id) != as_tree) {
            throw config::Absent(as_tree ? "tree" : "policy", *name);
        }
        edits_.removals.push_back({namesake(*name).value(), as_tree});
    }

    LspStore& store_;
    std::uint32_t last_discriminator_;
    std::map<Rank, std::uint32_t> highest_;
    LspMap<bool> named_;
    std::size_t added_ = 0;
    LspEdits edits_;
};

LspEdits ConfiguredLsps::plan(config::RouterChange& change) const {
    return Planner(*this).plan(change);
}

}  // namespace braid::router
