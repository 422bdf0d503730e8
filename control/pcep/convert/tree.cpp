#include "control/pcep/convert/tree.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/pcep/codec/wire.hpp"

namespace braid::pcep {
namespace {

using Bits = std::vector<std::uint32_t>;

// A subobject's length is one byte and a multiple of four, and counts a header of four.
constexpr std::size_t kMaxPositionBytes = 248;

[[noreturn]] void malformed(const char* reason) {
    throw Error(Fault::malformed_object, fmt::format("a BIER-TE subobject {}", reason));
}

// Both readers return the bits from highest to lowest, and leave the padding unread.
Bits read_numbers(codec::Reader& in) {
    Bits bits;
    while (in.remaining() >= 2 && !in.only_zeros_remain()) {
        const std::uint16_t bit = in.u16();
        if (!bits.empty() && bit >= bits.back()) {
            malformed("whose positions don't descend");
        }
        bits.push_back(bit);
    }
    return bits;
}

Bits read_sets(codec::Reader& in, const BierCapability& form) {
    const unsigned length = form.bitstring_length();
    Bits bits;
    std::optional<std::uint32_t> previous_set;
    while (in.remaining() >= (form.si_bits + length) / 8) {
        const std::uint32_t set = in.number(form.si_bits / 8);
        if (previous_set && set >= *previous_set) {
            malformed("whose sets don't descend");
        }
        if (set >= UINT32_MAX / length) {
            throw Error(Fault::unacceptable_parameters, fmt::format("set {} is too high", set));
        }
        previous_set = set;
        const auto bitstring = in.take(length / 8);
        for (unsigned i = 0; i < length; ++i) {
            if (codec::has(bitstring[i / 8], 0x80 >> i % 8)) {
                bits.push_back(set * length + length - i);
            }
        }
    }
    return bits;
}

Bits read_bits(const BierSubobject& subobject, const BierCapability& form) {
    codec::Reader in(subobject.positions);
    Bits bits = form.is_number_form() ? read_numbers(in) : read_sets(in, form);
    if (bits.empty()) {
        malformed("with no position");
    }
    if (in.remaining() >= 4 || !in.only_zeros_remain()) {
        malformed("whose length doesn't suit the session's form");
    }
    std::ranges::reverse(bits);
    return bits;
}

// Both writers take the bits from highest to lowest, and fail if one is too high for its field.
std::optional<Bytes> write_numbers(const Bits& bits) {
    if (bits.front() > UINT16_MAX) {
        return std::nullopt;
    }
    Bytes positions;
    codec::Writer out(positions);
    for (const std::uint32_t bit : bits) {
        out.u16(bit);
    }
    out.finish();
    return positions;
}

std::optional<Bytes> write_sets(const Bits& bits, const BierCapability& form) {
    const unsigned length = form.bitstring_length();
    if (model::set_of_bit(bits.front(), length) >> form.si_bits != 0) {
        return std::nullopt;
    }
    Bytes positions;
    codec::Writer out(positions);
    std::optional<std::uint32_t> open_set;
    for (const std::uint32_t bit : bits) {
        if (const std::uint32_t set = model::set_of_bit(bit, length); set != open_set) {
            open_set = set;
            out.number(set, form.si_bits / 8);
            out.zeros(length / 8);
        }
        const unsigned from_right = (bit - 1) % length;
        positions[out.size() - 1 - from_right / 8] |= 1U << from_right % 8;
    }
    out.finish();
    return positions;
}

}  // namespace

std::size_t subobject_capacity(const BierCapability& form) {
    return kMaxPositionBytes /
           (form.is_number_form() ? 2 : (form.si_bits + form.bitstring_length()) / 8);
}

model::MulticastFlow read_flow(const MulticastFlowTlv& tlv) {
    const auto is_host = [](const model::Prefix& prefix) {
        return prefix.length == prefix.address.bit_count();
    };
    // A prefix of length 0 is every source, with or without the S flag.
    const bool any_source = !tlv.source || tlv.source->length == 0;
    if (!tlv.group || !is_host(*tlv.group) || (!any_source && !is_host(*tlv.source))) {
        throw Error(Fault::unsupported_flow, "a tree carries one group, from one source or any");
    }
    return {any_source ? std::nullopt : std::optional(tlv.source->address), tlv.group->address};
}

void read_tree(const LspEntry& entry, const BierCapability& form, const Multipath& sender,
               model::Tree& tree) {
    check_path_list(entry, sender);
    if (entry.intended.size() > 1) {
        throw Error(Fault::too_many_paths, "a tree has one ERO");
    }
    if (!entry.associations.empty()) {
        throw Error(entry.associations.front().type == kSrPolicyAssociation
                        ? Fault::cannot_join_association
                        : Fault::unsupported_association,
                    "a tree joins no association");
    }
    if (entry.srp && entry.srp->flow) {
        tree.flow = read_flow(*entry.srp->flow);
    }
    const Route& route = entry.intended.front().route;
    if (route.empty()) {
        tree.bits.clear();
        return;
    }
    for (const Subobject& subobject : route) {
        if (!std::holds_alternative<BierSubobject>(subobject)) {
            throw Error(Fault::malformed_object, "a tree with subobjects that are not BIER-TE");
        }
    }
    const auto& first = std::get<BierSubobject>(route.front());
    tree.bits = read_bits(first, form);
    tree.sub_domain = first.sub_domain;
    if (first.topology != 0) {
        throw Error(Fault::unacceptable_parameters,
                    fmt::format("unknown MT-ID {}", first.topology));
    }
}

std::optional<Route> tree_route(const model::Tree& tree, const BierCapability& form) {
    if (tree.bits.empty()) {
        return Route{};
    }
    Bits bits = tree.bits;
    std::ranges::sort(bits, std::greater{});
    bits.erase(std::unique(bits.begin(), bits.end()), bits.end());
    auto positions = form.is_number_form() ? write_numbers(bits) : write_sets(bits, form);
    if (!positions || positions->size() > kMaxPositionBytes) {
        return std::nullopt;
    }
    return Route{BierSubobject{.sub_domain = tree.sub_domain, .positions = std::move(*positions)}};
}

MulticastFlowTlv flow_tlv(const model::MulticastFlow& flow) {
    const auto length = static_cast<std::uint8_t>(flow.group.bit_count());
    MulticastFlowTlv tlv{.family = flow.group.family(), .group = model::Prefix{flow.group, length}};
    if (flow.source) {
        tlv.source = {*flow.source, length};
    }
    return tlv;
}

SetupType setup_type_of(const model::Lsp& lsp) {
    const auto* candidate = std::get_if<model::CandidatePath>(&lsp);
    return candidate != nullptr ? setup_type_of(candidate->setup) : SetupType::bier_te;
}

SetupType setup_type_of(model::Setup setup) {
    switch (setup) {
    case model::Setup::rsvp_te:
        return SetupType::rsvp_te;
    case model::Setup::srv6:
        return SetupType::srv6;
    case model::Setup::sr_mpls:
        break;
    }
    return SetupType::sr_mpls;
}

std::optional<model::Setup> path_setup_of(SetupType type) {
    for (const auto setup : {model::Setup::sr_mpls, model::Setup::rsvp_te, model::Setup::srv6}) {
        if (setup_type_of(setup) == type) {
            return setup;
        }
    }
    return std::nullopt;
}

}  // namespace braid::pcep
