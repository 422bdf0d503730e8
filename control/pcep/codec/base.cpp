#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {

void read(Reader& in, EndPointsObject& end_points, const Context& context) {
    end_points.source = in.address(context.family);
    end_points.destination = in.address(context.family);
}

void write(Writer& out, const EndPointsObject& end_points, const Context& /*context*/) {
    out.address(end_points.source);
    out.address(end_points.destination);
}

void read(Reader& in, ErrorObject& error, const Context& /*context*/) {
    in.skip(2);
    error.code.type = in.u8();
    error.code.value = in.u8();
}

void write(Writer& out, const ErrorObject& error, const Context& /*context*/) {
    out.zeros(2);
    out.u8(error.code.type);
    out.u8(error.code.value);
}

void read(Reader& in, CloseObject& close, const Context& /*context*/) {
    in.skip(3);
    close.reason = CloseReason{in.u8()};
}

void write(Writer& out, const CloseObject& close, const Context& /*context*/) {
    out.zeros(3);
    out.u8(static_cast<std::uint8_t>(close.reason));
}

void write(Writer& out, const OpaqueObject& opaque, const Context& /*context*/) {
    out.bytes(opaque.body);
}

}  // namespace braid::pcep::codec
