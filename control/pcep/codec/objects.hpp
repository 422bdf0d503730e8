#pragma once

#include "control/model/bier_code_points.hpp"
#include "control/pcep/codec/wire.hpp"
#include "control/pcep/objects.hpp"

// The body of each object, in both directions. Of a TLV that may appear once, the first counts.
namespace braid::pcep::codec {

using model::BierCodePoints;

struct Context {
    const BierCodePoints& bier;
    // For the classes whose object type 1 holds IPv4 addresses and type 2 IPv6.
    model::Family family = model::Family::ipv4;
};

// open.cpp
void read(Reader& in, OpenObject& open, const Context& context);
void write(Writer& out, const OpenObject& open, const Context& context);
MultipathCapability read_multipath_capability(Reader& in);
void write_multipath_capability(Writer& out, const MultipathCapability& multipath);
SetupType setup_type_from_wire(std::uint8_t number, const Context& context);
std::uint8_t setup_type_to_wire(SetupType type, const Context& context);

// base.cpp
void read(Reader& in, EndPointsObject& end_points, const Context& context);
void write(Writer& out, const EndPointsObject& end_points, const Context& context);
void read(Reader& in, ErrorObject& error, const Context& context);
void write(Writer& out, const ErrorObject& error, const Context& context);
void read(Reader& in, CloseObject& close, const Context& context);
void write(Writer& out, const CloseObject& close, const Context& context);
void write(Writer& out, const OpaqueObject& opaque, const Context& context);

// request.cpp
void read(Reader& in, RpObject& rp, const Context& context);
void write(Writer& out, const RpObject& rp, const Context& context);
void read(Reader& in, SrpObject& srp, const Context& context);
void write(Writer& out, const SrpObject& srp, const Context& context);

// lsp.cpp
void read(Reader& in, LspObject& lsp, const Context& context);
void write(Writer& out, const LspObject& lsp, const Context& context);

// route.cpp
void read(Reader& in, EroObject& ero, const Context& context);
void write(Writer& out, const EroObject& ero, const Context& context);
void read(Reader& in, RroObject& rro, const Context& context);
void write(Writer& out, const RroObject& rro, const Context& context);

// path_attrib.cpp
void read(Reader& in, PathAttribObject& attributes, const Context& context);
void write(Writer& out, const PathAttribObject& attributes, const Context& context);

// association.cpp
void read(Reader& in, AssociationObject& association, const Context& context);
void write(Writer& out, const AssociationObject& association, const Context& context);

// TLVs that more than one object holds.
inline constexpr std::uint16_t kMultipathCapabilityTlv = 60;  // draft-ietf-pce-multipath
inline constexpr std::uint16_t kColorTlv = 67;                // RFC 9863

}  // namespace braid::pcep::codec
