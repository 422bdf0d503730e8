#include "control/pcep/message.hpp"

#include <fmt/core.h>

#include "control/pcep/codec/objects.hpp"

namespace braid::pcep {
namespace {

using codec::Reader;
using codec::Writer;

constexpr std::uint8_t kMustProcess = 0x2;

struct Header {
    std::uint8_t object_class;
    std::uint8_t type;
};

template <typename Kind>
std::uint8_t class_of(const BierCodePoints& bier) {
    return Kind::kClass == ObjectClass::ingress ? bier.ingress_object
                                                : static_cast<std::uint8_t>(Kind::kClass);
}

template <typename Kind>
constexpr std::uint8_t kFirstType = std::is_same_v<Kind, P2mpEndPointsObject> ? 3 : 1;

// These kinds have two object types.
bool is_second_type(const EndPointsObject& body) {
    return !body.source.is_ipv4();
}
bool is_second_type(const P2mpEndPointsObject& body) {
    return !body.source.is_ipv4();
}
bool is_second_type(const AssociationObject& body) {
    return !body.source.is_ipv4();
}
bool is_second_type(const IngressObject& body) {
    return !body.address.is_ipv4();
}
bool is_second_type(const BandwidthObject& body) {
    return body.existing;
}

template <typename Kind>
concept HasTwoTypes = requires(Kind body) {
    is_second_type(body);
};

// Finds the alternative of Object::Body that has the header's class and type.
template <std::size_t Index = 1>
void read_body(Reader& in, const Header& header, Object& object, const BierCodePoints& bier,
               Fault if_unknown = Fault::unknown_object_class) {
    if constexpr (Index == std::variant_size_v<Object::Body>) {
        object.body = OpaqueObject{ObjectClass{header.object_class}, header.type, in.rest()};
        if (object.must_process) {
            throw Error(if_unknown,
                        fmt::format("an unknown object of class {} and type {} has the P flag",
                                    header.object_class, header.type));
        }
    } else {
        using Kind = std::variant_alternative_t<Index, Object::Body>;
        const bool second_type = HasTwoTypes<Kind> && header.type == kFirstType<Kind> + 1;
        if (header.object_class != class_of<Kind>(bier)) {
            read_body<Index + 1>(in, header, object, bier, if_unknown);
        } else if (header.type == kFirstType<Kind> || second_type) {
            codec::read(in, object.body.emplace<Kind>(), {bier, second_type, object.must_process});
        } else {
            read_body<Index + 1>(in, header, object, bier, Fault::unknown_object_type);
        }
    }
}

void read_object(Reader& in, Object& object, const BierCodePoints& bier) {
    if (in.remaining() < kHeaderSize) {
        throw FramingError("a message ends within an object's header");
    }
    const std::uint8_t object_class = in.u8();
    const std::uint8_t flags = in.u8();
    const std::size_t length = in.u16();
    if (length < kHeaderSize || length % 4 != 0 || length - kHeaderSize > in.remaining()) {
        throw FramingError(fmt::format("an object of class {} has length {}, with {} bytes left",
                                       object_class, length, in.remaining() + kHeaderSize));
    }
    object.must_process = codec::has(flags, kMustProcess);
    Reader body(in.take(length - kHeaderSize));
    try {
        read_body(body, {object_class, static_cast<std::uint8_t>(flags >> 4)}, object, bier);
    } catch (const Error& error) {
        object.error = error;
    }
}

Header header_of(const OpaqueObject& opaque, const BierCodePoints& /*bier*/) {
    return {static_cast<std::uint8_t>(opaque.object_class), opaque.type};
}

template <typename Kind>
Header header_of(const Kind& body, const BierCodePoints& bier) {
    if constexpr (HasTwoTypes<Kind>) {
        if (is_second_type(body)) {
            return {class_of<Kind>(bier), kFirstType<Kind> + 1};
        }
    }
    return {class_of<Kind>(bier), kFirstType<Kind>};
}

void write_object(Writer& out, const Object& object, const BierCodePoints& bier) {
    const std::size_t start = out.size();
    std::visit(
        [&](const auto& body) {
            const Header header = header_of(body, bier);
            out.u8(header.object_class);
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
        writer.finish();
    } catch (const std::length_error&) {
        out.resize(size_before);
        throw;
    }
}

}  // namespace braid::pcep
