#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint16_t kNameTlv = 17;  // RFC 8231
constexpr std::uint16_t kIpv4IdentifiersTlv = 18;
constexpr std::uint16_t kIpv6IdentifiersTlv = 19;
constexpr std::uint16_t kErrorCodeTlv = 20;
constexpr std::uint16_t kBindingTlv = 55;          // RFC 9604
constexpr std::uint16_t kCiscoBindingTlv = 65505;  // its forerunner, which FRR sends too
constexpr std::uint16_t kPriorityTlv = 68;         // RFC 9862
constexpr std::uint16_t kExplicitNullTlv = 69;
constexpr std::uint16_t kInvalidationTlv = 70;

constexpr std::uint32_t kDelegate = 0x01;
constexpr std::uint32_t kSync = 0x02;
constexpr std::uint32_t kRemove = 0x04;
constexpr std::uint32_t kAdministrative = 0x08;
constexpr std::uint32_t kCreate = 0x80;

constexpr std::uint8_t kRemoveBinding = 0x80;
constexpr std::uint8_t kDrop = 0x1;

LspIdentifiersTlv read_identifiers(Reader& in, model::Family family) {
    return {in.address(family), in.u16(), in.u16(), in.address(family), in.address(family)};
}

void write_identifiers(Writer& out, const LspIdentifiersTlv& identifiers) {
    out.tlv(identifiers.endpoint.is_ipv4() ? kIpv4IdentifiersTlv : kIpv6IdentifiersTlv, [&] {
        out.address(identifiers.sender);
        out.u16(identifiers.lsp_id);
        out.u16(identifiers.tunnel_id);
        out.address(identifiers.extended_tunnel_id);
        out.address(identifiers.endpoint);
    });
}

BindingTlv read_binding(Reader& in) {
    BindingTlv binding{BindingTlv::Type{in.u8()}, has(in.u8(), kRemoveBinding)};
    in.skip(2);
    if (binding.is_mpls() && in.remaining() > 0) {
        binding.label = in.number(3) >> 4;
    }
    return binding;
}

void write_binding(Writer& out, const BindingTlv& binding) {
    out.tlv(kBindingTlv, [&] {
        out.u8(static_cast<std::uint8_t>(binding.type));
        out.u8(flag(binding.remove, kRemoveBinding));
        out.zeros(2);
        if (binding.label) {
            out.number(*binding.label << 4, 3);
            out.zeros(binding.type == BindingTlv::Type::label_stack_entry ? 1 : 0);
        }
    });
}

void read_tlv(std::uint16_t type, Reader& in, LspObject& lsp) {
    if (type == kNameTlv && !lsp.name) {
        lsp.name = in.text();
    } else if (type == kIpv4IdentifiersTlv && !lsp.identifiers) {
        lsp.identifiers = read_identifiers(in, model::Family::ipv4);
    } else if (type == kIpv6IdentifiersTlv && !lsp.identifiers) {
        lsp.identifiers = read_identifiers(in, model::Family::ipv6);
    } else if (type == kErrorCodeTlv && !lsp.error_code) {
        lsp.error_code = LspErrorCode{in.u32()};
    } else if (type == kBindingTlv) {
        lsp.bindings.push_back(read_binding(in));
    } else if (type == kCiscoBindingTlv && in.remaining() == 6) {
        // The number is experimental: at any other length it is someone else's TLV.
        in.skip(2);
        lsp.bindings.push_back({.label = in.u32() >> 12});
    } else if (type == kMultipathCapabilityTlv && !lsp.multipath) {
        lsp.multipath = read_multipath_capability(in);
    } else if (type == kColorTlv && !lsp.color) {
        lsp.color = in.u32();
    } else if (type == kPriorityTlv && !lsp.computation_priority) {
        lsp.computation_priority = in.u8();
    } else if (type == kExplicitNullTlv && !lsp.explicit_null) {
        // Unassigned values are ignored (RFC 9862 section 5.2.2).
        const model::ExplicitNull policy{in.u8()};
        if (policy >= model::ExplicitNull::ipv4 && policy <= model::ExplicitNull::none) {
            lsp.explicit_null = policy;
        }
    } else if (type == kInvalidationTlv && !lsp.invalidation) {
        lsp.invalidation = InvalidationTlv{has(in.u8(), kDrop), has(in.u8(), kDrop)};
    } else if (type == kSpeakerTlv && !lsp.speaker) {
        lsp.speaker = in.text();
    }
}

}  // namespace

void read(Reader& in, LspObject& lsp, const Context& /*context*/) {
    const std::uint32_t word = in.u32();
    lsp.plsp_id = word >> 12;
    lsp.delegate = has(word, kDelegate);
    lsp.sync = has(word, kSync);
    lsp.remove = has(word, kRemove);
    lsp.administrative = has(word, kAdministrative);
    lsp.operational = static_cast<Operational>(word >> 4 & 0x7);
    lsp.create = has(word, kCreate);
    in.tlvs([&](std::uint16_t type, Reader& value) { read_tlv(type, value, lsp); });
}

void write(Writer& out, const LspObject& lsp, const Context& /*context*/) {
    out.u32(lsp.plsp_id << 12 | flag(lsp.delegate, kDelegate) | flag(lsp.sync, kSync) |
            flag(lsp.remove, kRemove) | flag(lsp.administrative, kAdministrative) |
            static_cast<unsigned>(lsp.operational) << 4 | flag(lsp.create, kCreate));
    out.optional_tlv(kNameTlv, lsp.name);
    if (lsp.identifiers) {
        write_identifiers(out, *lsp.identifiers);
    }
    if (lsp.error_code) {
        out.optional_tlv(kErrorCodeTlv, static_cast<std::uint32_t>(*lsp.error_code));
    }
    for (const BindingTlv& binding : lsp.bindings) {
        write_binding(out, binding);
    }
    if (lsp.multipath) {
        write_multipath_capability(out, *lsp.multipath);
    }
    out.optional_tlv(kColorTlv, lsp.color);
    if (lsp.computation_priority) {
        out.optional_tlv(kPriorityTlv, std::uint32_t{*lsp.computation_priority} << 24);
    }
    if (lsp.explicit_null) {
        out.optional_tlv(kExplicitNullTlv, static_cast<std::uint32_t>(*lsp.explicit_null) << 24);
    }
    if (const auto& invalidation = lsp.invalidation) {
        out.optional_tlv(kInvalidationTlv, flag(invalidation->dropping, kDrop) << 24 |
                                               flag(invalidation->drop_enabled, kDrop) << 16);
    }
    out.optional_tlv(kSpeakerTlv, lsp.speaker);
}

}  // namespace braid::pcep::codec
