#include "control/router/pcc/lsp_store.hpp"

#include <algorithm>
#include <utility>

#include <boost/container_hash/hash.hpp>
#include <fmt/core.h>

#include "control/pcep/convert/tree.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::Fault;

// With the largest paths and backup lists, a report of such names still fits one message.
constexpr std::size_t kMaxNameBytes = 2048;

// What no two candidate paths may share (RFC 9862 section 4.2).
struct CandidateKey {
    std::uint32_t color = 0;
    model::IpAddress endpoint;
    model::CandidateId id;

    std::size_t hash() const {
        std::size_t seed = color;
        boost::hash_combine(seed, id.origin);
        boost::hash_combine(seed, id.originator_asn);
        boost::hash_combine(seed, id.discriminator);
        boost::hash_combine(seed, endpoint);
        boost::hash_combine(seed, id.originator);
        return seed;
    }
    bool operator==(const CandidateKey&) const = default;
};

std::optional<CandidateKey> candidate_key(const model::Lsp* lsp) {
    const auto* candidate = std::get_if<model::CandidatePath>(lsp);
    if (candidate == nullptr || !candidate->color) {
        return std::nullopt;
    }
    return CandidateKey{*candidate->color, candidate->endpoint, candidate->id};
}

std::size_t hash_of(const std::string& name) {
    return std::hash<std::string>{}(name);
}

void erase(HashIndex<LspId>& index, std::size_t hash, LspId id) {
    index.erase(hash, [id](LspId each) { return each == id; });
}

void check_name_lengths(const model::Lsp& lsp) {
    std::size_t longest = model::name_of(lsp).size();
    if (const auto* candidate = std::get_if<model::CandidatePath>(&lsp)) {
        longest =
            std::max({longest, candidate->policy_name.size(), candidate->candidate_name.size()});
    }
    if (longest > kMaxNameBytes) {
        throw Error(Fault::unacceptable_parameters,
                    fmt::format("a name of {} bytes; the limit is {}", longest, kMaxNameBytes));
    }
}

}  // namespace

// IDs go round, so that a late request for a removed LSP doesn't hit a new one.
LspId LspStore::free_id() const {
    if (records_.size() == pcep::kMaxPlspId) {
        throw Error(Fault::lsp_limit, fmt::format("the limit is {} LSPs", pcep::kMaxPlspId));
    }
    LspId id = last_id_;
    do {
        id = id % pcep::kMaxPlspId + 1;
    } while (records_.contains(id));
    return id;
}

LspId LspStore::add(model::Lsp lsp, Record record, Admission admission) {
    if (find_name(model::name_of(lsp))) {
        throw Error(Fault::name_in_use, fmt::format("{:?} is in use", model::name_of(lsp)));
    }
    const LspId id = free_id();
    const std::size_t name_hash = hash_of(model::name_of(lsp));
    record.setup_type = pcep::setup_type_of(lsp);
    if (record.kind == Record::Kind::join) {
        joins_.emplace(id, std::move(lsp));
    } else {
        install(id, nullptr, std::move(lsp), admission);
    }
    initiated_count_ += record.is_initiated() ? 1 : 0;
    records_.insert(id, std::move(record));
    names_.insert(name_hash, id);
    return last_id_ = id;
}

void LspStore::replace(LspId id, const model::Lsp& old, model::Lsp lsp, Admission admission) {
    install(id, &old, std::move(lsp), admission);
}

void LspStore::amend(LspId id, const model::Lsp& old, model::Lsp lsp) {
    replace(id, old, std::move(lsp));
    if (!at(id).is_initiated() && !originals_.contains(id)) {
        originals_.insert(id, model::PackedLsp(old));
    }
}

void LspStore::restore(LspId id, const model::Lsp& old) {
    model::Lsp original = originals_.extract(id).unpack();
    try {
        replace(id, old, original);
    } catch (const Error& error) {
        if (error.fault() != Fault::binding_unavailable) {
            throw;
        }
        // A PCE gave its binding SID to another LSP. The paths matter more.
        std::get<model::CandidatePath>(original).binding_sid.reset();
        replace(id, old, std::move(original));
    }
}

model::PackedLsp* LspStore::original(LspId id) {
    return originals_.find(id);
}

void LspStore::set_original(LspId id, std::optional<model::PackedLsp> original) {
    if (originals_.contains(id)) {
        originals_.extract(id);
    }
    if (original) {
        originals_.insert(id, std::move(*original));
    } else {
        cancel_expiry(id);
    }
}

Record LspStore::remove(LspId id, const model::Lsp& old) {
    if (joins_.erase(id) == 0) {
        table_.remove(id);
    }
    set_original(id, std::nullopt);
    unindex(id, old);
    initiated_count_ -= at(id).is_initiated() ? 1 : 0;
    return records_.extract(id);
}

void LspStore::unindex(LspId id, const model::Lsp& lsp) {
    erase(names_, hash_of(model::name_of(lsp)), id);
    if (const auto key = candidate_key(&lsp)) {
        erase(candidate_ids_, key->hash(), id);
    }
}

void LspStore::install(LspId id, const model::Lsp* old, model::Lsp lsp, Admission admission) {
    check_name_lengths(lsp);
    const auto old_key = candidate_key(old);
    const auto key = candidate_key(&lsp);
    if (const LspId* other = key != old_key ? holder_of_candidate_id(lsp) : nullptr) {
        throw Error(Fault::candidate_id_mismatch, fmt::format("{:?} has the same candidate path ID",
                                                              model::name_of(table_.lsp(*other))));
    }
    if (admission == Admission::granted) {
        table_.install_admitted(id, std::move(lsp));
    } else if (const auto refusal = table_.install(id, std::move(lsp))) {
        throw Error(*refusal);
    }
    if (old_key && key != old_key) {
        erase(candidate_ids_, old_key->hash(), id);
    }
    if (key && key != old_key) {
        candidate_ids_.insert(key->hash(), id);
    }
}

const LspId* LspStore::holder_of_candidate_id(const model::Lsp& lsp) const {
    const auto key = candidate_key(&lsp);
    const auto has_key = [&](LspId id) {
        const model::Lsp other = table_.lsp(id);
        return candidate_key(&other) == key;
    };
    return key ? candidate_ids_.find(key->hash(), has_key) : nullptr;
}

model::Lsp LspStore::lsp(LspId id) const {
    const auto join = joins_.find(id);
    return join == joins_.end() ? table_.lsp(id) : join->second;
}

const Record& LspStore::at(LspId id) const {
    const Record* record = records_.find(id);
    if (record == nullptr) {
        throw Error(Fault::unknown_plsp_id, fmt::format("no LSP has PLSP-ID {}", id));
    }
    return *record;
}

Record& LspStore::at(LspId id) {
    return const_cast<Record&>(std::as_const(*this).at(id));
}

std::optional<LspId> LspStore::find_name(const std::string& name) const {
    const LspId* found =
        names_.find(hash_of(name), [&](LspId id) { return model::name_of(lsp(id)) == name; });
    return found != nullptr ? std::optional(*found) : std::nullopt;
}

void LspStore::start_expiry(LspId id, Time expiry) {
    Record& record = at(id);
    if (record.expiry || (!record.is_initiated() && !originals_.contains(id))) {
        return;
    }
    record.expiry = expiry;
    record.claimable_until = record.is_initiated() ? expiry : Time::min();
    expiries_.emplace_hint(expiries_.end(), expiry, id);
}

void LspStore::cancel_expiry(LspId id) {
    if (auto& expiry = at(id).expiry) {
        expiries_.erase({*expiry, id});
        expiry.reset();
    }
}

std::optional<Time> LspStore::next_expiry() const {
    return expiries_.empty() ? std::nullopt : std::optional(expiries_.begin()->first);
}

std::optional<LspId> LspStore::first_expired(Time now) const {
    if (expiries_.empty() || now < expiries_.begin()->first) {
        return std::nullopt;
    }
    return expiries_.begin()->second;
}

}  // namespace braid::router
