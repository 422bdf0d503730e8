#include <array>
#include <numeric>

#include <fmt/core.h>

#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint8_t kLoose = 0x80;
constexpr std::uint8_t kIpv4Subobject = 1;  // RFC 3209
constexpr std::uint8_t kIpv6Subobject = 2;
constexpr std::uint8_t kLabelSubobject = 3;       // RFC 3473
constexpr std::uint8_t kUnnumberedSubobject = 4;  // RFC 3477
constexpr std::uint8_t kSrSubobject = 36;         // RFC 8664
constexpr std::uint8_t kSrv6Subobject = 40;       // RFC 9603

constexpr std::uint32_t kFailed = 0x1;  // of an XRO
constexpr std::uint8_t kUpstream = 0x80;
constexpr std::uint8_t kGlobalLabel = 0x01;
constexpr std::size_t kLabelBodySize = 6;

constexpr std::uint16_t kLabel = 0x1;       // M
constexpr std::uint16_t kWholeEntry = 0x2;  // C
constexpr std::uint16_t kNoSid = 0x4;       // S
constexpr std::uint16_t kNoNai = 0x8;       // F
constexpr std::array<std::size_t, 7> kNaiSizes{0, 4, 16, 8, 32, 16, 40};

// RFC 8664 sections 5.2.1 and 5.3.
SrSubobject read_segment(Reader& in, bool loose, ObjectClass holder) {
    const std::uint16_t flags = in.u16();
    SrSubobject segment{.loose = loose,
                        .is_label = has(flags, kLabel),
                        .whole_entry = has(flags, kWholeEntry),
                        .nai_type = static_cast<std::uint8_t>(flags >> 12)};
    const bool has_sid = !has(flags, kNoSid);
    const bool has_nai = !has(flags, kNoNai);
    if (!has_sid && !has_nai) {
        throw Error(
            holder == ObjectClass::rro ? Fault::empty_rro_segment : Fault::empty_ero_segment,
            "a segment with neither SID nor NAI");
    }
    if (segment.nai_type >= kNaiSizes.size()) {
        throw Error(Fault::unsupported_nai, fmt::format("NAI type {}", segment.nai_type));
    }
    if (has_nai != (segment.nai_type != 0) ||
        in.remaining() != (has_sid ? 4 : 0) + kNaiSizes[segment.nai_type] ||
        (segment.is_label && !has_sid) || (segment.whole_entry && !segment.is_label)) {
        throw Error(Fault::malformed_object, "a segment's flags, NAI type and length disagree");
    }
    if (has_sid) {
        segment.sid = in.u32();
    }
    segment.nai = in.rest();
    return segment;
}

constexpr std::uint16_t kSrv6NoSid = 0x1;      // S
constexpr std::uint16_t kSrv6NoNai = 0x2;      // F
constexpr std::uint16_t kSrv6Structure = 0x4;  // T
constexpr std::uint16_t kSrv6Verify = 0x8;     // V
constexpr std::size_t kSrv6SidSize = 16;
constexpr std::size_t kSidStructureSize = 8;

// RFC 9603 section 4.3.1.1.
std::array<std::uint8_t, 4> read_sid_structure(Reader& in) {
    const std::array<std::uint8_t, 4> lengths{in.u8(), in.u8(), in.u8(), in.u8()};
    if (std::accumulate(lengths.begin(), lengths.end(), 0U) > 8 * kSrv6SidSize) {
        throw Error(Fault::bad_sid_structure, "a SID structure of more than 128 bits");
    }
    return lengths;
}

// RFC 9603 sections 5.2.1 and 5.3.
Srv6Subobject read_srv6_segment(Reader& in, bool loose, ObjectClass holder) {
    const std::uint16_t flags = in.u16();
    Srv6Subobject segment{.loose = loose,
                          .verify = has(flags, kSrv6Verify),
                          .nai_type = static_cast<std::uint8_t>(flags >> 12)};
    const bool has_sid = !has(flags, kSrv6NoSid);
    const bool has_nai = !has(flags, kSrv6NoNai);
    const bool has_structure = has(flags, kSrv6Structure) && has_sid;
    if (!has_sid && !has_nai) {
        throw Error(holder == ObjectClass::rro ? Fault::empty_srv6_rro_segment
                                               : Fault::empty_srv6_ero_segment,
                    "an SRv6 segment with neither SID nor NAI");
    }
    // The odd types are of IPv4.
    if (segment.nai_type >= kNaiSizes.size() || segment.nai_type % 2 == 1) {
        throw Error(Fault::unsupported_srv6_nai, fmt::format("NAI type {}", segment.nai_type));
    }
    in.skip(2);
    segment.behavior = SidBehavior{in.u16()};
    const std::size_t nai_size = kNaiSizes[segment.nai_type];
    if (has_nai != (segment.nai_type != 0) ||
        in.remaining() !=
            (has_sid ? kSrv6SidSize : 0) + nai_size + (has_structure ? kSidStructureSize : 0)) {
        throw Error(Fault::malformed_object, "a segment's flags, NAI type and length disagree");
    }
    if (has_sid) {
        segment.sid = in.address(model::Family::ipv6);
    }
    segment.nai = Reader(in.take(nai_size)).rest();
    if (has_structure) {
        segment.structure = read_sid_structure(in);
    }
    return segment;
}

HopSubobject read_hop(Reader& in, bool loose, model::Family family) {
    const HopSubobject hop{loose, {in.address(family), in.u8()}, in.u8()};
    if (in.remaining() > 0 || hop.prefix.length > hop.prefix.address.bit_count()) {
        throw Error(Fault::malformed_object, "a hop or its prefix has the wrong length");
    }
    return hop;
}

// A longer one could not be padded to whole words and sent on.
constexpr unsigned kLongestSubobject = 252;

Subobject read_subobject(std::uint8_t first, Reader& in, ObjectClass holder,
                         const Context& context) {
    const std::uint8_t type = holder == ObjectClass::rro ? first : first & ~kLoose;
    const bool loose = has(first, kLoose);
    if (type == kSrSubobject) {
        return read_segment(in, loose, holder);
    }
    if (type == context.bier.subobject) {
        return BierSubobject{in.u8(), in.u8(), in.rest()};
    }
    if (type == kSrv6Subobject) {
        return read_srv6_segment(in, loose, holder);
    }
    if (type == kIpv4Subobject || type == kIpv6Subobject) {
        return read_hop(in, loose,
                        type == kIpv4Subobject ? model::Family::ipv4 : model::Family::ipv6);
    }
    if (type == kUnnumberedSubobject) {
        const std::uint8_t flags = in.u8();
        in.skip(1);
        return UnnumberedSubobject{loose, in.address(model::Family::ipv4), in.u32(), flags};
    }
    if (type == kLabelSubobject && in.remaining() == kLabelBodySize) {
        const std::uint8_t flags = in.u8();
        return LabelSubobject{has(flags, kUpstream), has(flags, kGlobalLabel), in.u8(), in.u32()};
    }
    return OpaqueSubobject{first, in.rest()};
}

void read_route(Reader& in, Route& route, ObjectClass holder, const Context& context) {
    route.reserve(in.remaining() / 8);
    // The BIER-TE draft lets a subobject end between words, and leaves the padding to its object.
    while (in.remaining() >= 4 || !in.only_zeros_remain()) {
        const std::uint8_t first = in.u8();
        const std::uint8_t length = in.u8();
        if (length < 4 || length > kLongestSubobject) {
            throw Error(Fault::malformed_object, fmt::format("a subobject of length {}", length));
        }
        Reader body(in.take(length - 2));
        route.push_back(read_subobject(first, body, holder, context));
    }
}

template <typename WriteBody>
void write_subobject(Writer& out, std::uint8_t type, WriteBody write_body) {
    const std::size_t start = out.size();
    out.u8(type);
    out.u8(0);
    write_body();
    out.pad();
    out.set_length(start + 1, 1, out.size() - start);
}

void write(Writer& out, const SrSubobject& segment, const Context& /*context*/) {
    write_subobject(out, kSrSubobject | flag(segment.loose, kLoose), [&] {
        out.u16(segment.nai_type << 12 | flag(segment.nai.empty(), kNoNai) |
                flag(!segment.sid, kNoSid) | flag(segment.whole_entry, kWholeEntry) |
                flag(segment.is_label, kLabel));
        if (segment.sid) {
            out.u32(*segment.sid);
        }
        out.bytes(segment.nai);
    });
}

void write(Writer& out, const Srv6Subobject& segment, const Context& /*context*/) {
    write_subobject(out, kSrv6Subobject | flag(segment.loose, kLoose), [&] {
        out.u16(segment.nai_type << 12 | flag(segment.verify, kSrv6Verify) |
                flag(segment.structure.has_value(), kSrv6Structure) |
                flag(segment.nai.empty(), kSrv6NoNai) | flag(!segment.sid, kSrv6NoSid));
        out.zeros(2);
        out.u16(static_cast<std::uint16_t>(segment.behavior));
        if (segment.sid) {
            out.address(*segment.sid);
        }
        out.bytes(segment.nai);
        if (segment.structure) {
            out.bytes(*segment.structure);
            out.zeros(kSidStructureSize - segment.structure->size());
        }
    });
}

void write(Writer& out, const BierSubobject& tree, const Context& context) {
    write_subobject(out, context.bier.subobject, [&] {
        out.u8(tree.sub_domain);
        out.u8(tree.topology);
        out.bytes(tree.positions);
    });
}

void write(Writer& out, const HopSubobject& hop, const Context& /*context*/) {
    const std::uint8_t type = hop.prefix.address.is_ipv4() ? kIpv4Subobject : kIpv6Subobject;
    write_subobject(out, type | flag(hop.loose, kLoose), [&] {
        out.address(hop.prefix.address);
        out.u8(hop.prefix.length);
        out.u8(hop.flags);
    });
}

void write(Writer& out, const UnnumberedSubobject& hop, const Context& /*context*/) {
    write_subobject(out, kUnnumberedSubobject | flag(hop.loose, kLoose), [&] {
        out.u8(hop.flags);
        out.zeros(1);
        out.address(hop.router_id);
        out.u32(hop.interface_id);
    });
}

void write(Writer& out, const LabelSubobject& label, const Context& /*context*/) {
    write_subobject(out, kLabelSubobject, [&] {
        out.u8(flag(label.upstream, kUpstream) | flag(label.global, kGlobalLabel));
        out.u8(label.c_type);
        out.u32(label.label);
    });
}

void write(Writer& out, const OpaqueSubobject& opaque, const Context& /*context*/) {
    write_subobject(out, opaque.type, [&] { out.bytes(opaque.body); });
}

void write_route(Writer& out, const Route& route, const Context& context) {
    for (const Subobject& subobject : route) {
        std::visit([&](const auto& kind) { write(out, kind, context); }, subobject);
    }
}

}  // namespace

void read(Reader& in, EroObject& ero, const Context& context) {
    read_route(in, ero.route, EroObject::kClass, context);
}

void write(Writer& out, const EroObject& ero, const Context& context) {
    write_route(out, ero.route, context);
}

void read(Reader& in, RroObject& rro, const Context& context) {
    read_route(in, rro.route, RroObject::kClass, context);
}

void write(Writer& out, const RroObject& rro, const Context& context) {
    write_route(out, rro.route, context);
}

void read(Reader& in, IroObject& iro, const Context& context) {
    read_route(in, iro.route, IroObject::kClass, context);
}

void write(Writer& out, const IroObject& iro, const Context& context) {
    write_route(out, iro.route, context);
}

void read(Reader& in, XroObject& xro, const Context& context) {
    xro.failed = has(in.u32(), kFailed);
    read_route(in, xro.route, XroObject::kClass, context);
}

void write(Writer& out, const XroObject& xro, const Context& context) {
    out.u32(flag(xro.failed, kFailed));
    write_route(out, xro.route, context);
}

}  // namespace braid::pcep::codec

namespace braid::pcep {

Bytes encode_route(const Route& route) {
    Bytes bytes;
    codec::Writer out(bytes);
    codec::write_route(out, route, {model::BierCodePoints{}});
    out.finish();
    bytes.shrink_to_fit();
    return bytes;
}

Route decode_route(std::span<const std::uint8_t> bytes) {
    Route route;
    codec::Reader in(bytes);
    codec::read_route(in, route, ObjectClass::ero, {model::BierCodePoints{}});
    return route;
}

}  // namespace braid::pcep
