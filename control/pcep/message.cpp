#include "control/pcep/message.hpp"

#include <fmt/core.h>

#include "control/pcep/codec/objects.hpp"

namespace braid::pcep {
namespace {

using codec::Reader;
using codec::Writer;

constexpr std::uint8_t kMustProcess = 0x2;
constexpr std::uint8_t kIpv6Type = 2;

struct Header {
    ObjectClass object_class;
    std::uint8_t type;
};

// Attributes of a path computation, which say nothing more once the path is explicit. So do the
// leaves of a tree, in END-POINTS of types 3 and 4 (RFC 8306).
bool is_informational(const Header& header) {
    switch (header.object_class) {
    case ObjectClass::bandwidth:
    case ObjectClass::metric:
    case ObjectClass::lspa:
    case ObjectClass::iro:
    case ObjectClass::objective_function:
        return true;
    default:
        return header.object_class == ObjectClass::end_points &&
               (header.type == 3 || header.type == 4);
    }
}

void read_opaque(Reader& in, const Header& header, Object& object, Fault fault) {
    object.body = OpaqueObject{header.object_class, header.type, in.rest()};
    if (object.must_process && !is_informational(header)) {
        throw Error(fault, fmt::format("an unknown object of class {} and type {} has the P flag",
                                       static_cast<unsigned>(header.object_class), header.type));
    }
}

// Finds the alternative of Object::Body that has the header's class.
template <std::size_t Index = 1>
void read_body(Reader& in, const Header& header, Object& object, const BierCodePoints& bier) {
    if constexpr (Index == std::variant_size_v<Object::Body>) {
        read_opaque(in, header, object, Fault::unknown_object_class);
    } else {
        using Kind = std::variant_alternative_t<Index, Object::Body>;
        constexpr bool kHasFamily = requires(Kind kind) {
            kind.source;
        };
        if (header.object_class != Kind::kClass) {
            read_body<Index + 1>(in, header, object, bier);
        } else if (header.type == 1) {
            codec::read(in, object.body.emplace<Kind>(), {bier, model::Family::ipv4});
        } else if (kHasFamily && header.type == kIpv6Type) {
            codec::read(in, object.body.emplace<Kind>(), {bier, model::Family::ipv6});
        } else {
            read_opaque(in, header, object, Fault::unknown_object_type);
        }
    }
}

void read_object(Reader& in, Object& object, const BierCodePoints& bier) {
    if (in.remaining() < kHeaderSize) {
        throw FramingError("a message ends within an object's header");
    }
    const ObjectClass object_class{in.u8()};
    const std::uint8_t flags = in.u8();
    const std::size_t length = in.u16();
    if (length < kHeaderSize || length % 4 != 0 || length - kHeaderSize > in.remaining()) {
        throw FramingError(fmt::format("an object of class {} has length {}, with {} bytes left",
                                       static_cast<unsigned>(object_class), length,
                                       in.remaining() + kHeaderSize));
    }
    object.must_process = codec::has(flags, kMustProcess);
    Reader body(in.take(length - kHeaderSize));
    try {
        read_body(body, {object_class, static_cast<std::uint8_t>(flags >> 4)}, object, bier);
    } catch (const Error& error) {
        object.error = error;
    }
}

Header header_of(const OpaqueObject& opaque) {
    return {opaque.object_class, opaque.type};
}

template <typename Kind>
Header header_of(const Kind& body) {
    if constexpr (requires { body.source; }) {
        if (!body.source.is_ipv4()) {
            return {Kind::kClass, kIpv6Type};
        }
    }
    return {Kind::kClass, 1};
}

void write_object(Writer& out, const Object& object, const BierCodePoints& bier) {
    const std::size_t start = out.size();
    std::visit(
        [&](const auto& body) {
            const Header header = header_of(body);
            out.u8(static_cast<std::uint8_t>(header.object_class));
            out.u8(header.type << 4 | codec::flag(object.must_process, kMustProcess));
            out.u16(0);
            codec::write(out, body, {bier});
        },
        object.body);
    out.pad();
    out.set_length(start + 2, 2, out.size() - start);
}

}  // namespace

Message decode(std::span<const std::uint8_t> frame, const BierCodePoints& code_points) {
    if (frame.size() < kHeaderSize) {
        throw FramingError("a message ends within its header");
    }
    Message message{MessageType{frame[1]}};
    Reader in(frame.subspan(kHeaderSize));
    message.objects.reserve(in.remaining() / 12);  // typical, not a bound
    while (in.remaining() > 0) {
        read_object(in, message.objects.emplace_back(), code_points);
    }
    return message;
}

void encode(const Message& message, Bytes& out, const BierCodePoints& code_points) {
    const std::size_t size_before = out.size();
    try {
        Writer writer(out);
        writer.u8(kVersion << 5);
        writer.u8(static_cast<std::uint8_t>(message.type));
        writer.u16(0);
        for (const Object& object : message.objects) {
            write_object(writer, object, code_points);
        }
        writer.set_length(2, 2, writer.size());
    } catch (const std::length_error&) {
        out.resize(size_before);
        throw;
    }
}

}  // namespace braid::pcep
