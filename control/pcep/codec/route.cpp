#include <array>

#include <fmt/core.h>

#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint8_t kLoose = 0x80;
constexpr std::uint8_t kSrSubobject = 36;  // RFC 8664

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
            holder == ObjectClass::ero ? Fault::empty_ero_segment : Fault::empty_rro_segment,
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

void read_route(Reader& in, Route& route, ObjectClass holder, const Context& context) {
    route.reserve(in.remaining() / 8);
    // The BIER-TE draft lets a subobject end between words, and leaves the padding to its object.
    while (in.remaining() >= 4 || !in.only_zeros_remain()) {
        const std::uint8_t first = in.u8();
        const std::uint8_t length = in.u8();
        if (length < 4) {
            throw Error(Fault::malformed_object, fmt::format("a subobject of length {}", length));
        }
        Reader body(in.take(length - 2));
        const std::uint8_t type = holder == ObjectClass::ero ? first & ~kLoose : first;
        if (type == kSrSubobject) {
            route.emplace_back(read_segment(body, has(first, kLoose), holder));
        } else if (type == context.bier.subobject) {
            route.emplace_back(BierSubobject{body.u8(), body.u8(), body.rest()});
        } else {
            route.emplace_back(OpaqueSubobject{first, body.rest()});
        }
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

void write(Writer& out, const BierSubobject& tree, const Context& context) {
    write_subobject(out, context.bier.subobject, [&] {
        out.u8(tree.sub_domain);
        out.u8(tree.topology);
        out.bytes(tree.positions);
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

}  // namespace braid::pcep::codec
