#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint16_t kOverloadDurationTlv = 2;  // RFC 5440
constexpr std::uint16_t kMissingRequestTlv = 3;
constexpr std::uint16_t kRsvpErrorTlv = 21;  // RFC 8231

constexpr std::uint16_t kCiscoColorTlv = 1;
constexpr std::uint16_t kCiscoPreferenceTlv = 3;

}  // namespace

void read(Reader& in, NotificationObject& notification, const Context& /*context*/) {
    in.skip(2);
    notification.event = NotificationObject::Event{in.u16()};
    in.tlvs([&](std::uint16_t type, Reader& value) {
        if (type == kOverloadDurationTlv && !notification.overload_seconds) {
            notification.overload_seconds = value.u32();
        }
    });
}

void write(Writer& out, const NotificationObject& notification, const Context& /*context*/) {
    out.zeros(2);
    out.u16(static_cast<std::uint16_t>(notification.event));
    out.optional_tlv(kOverloadDurationTlv, notification.overload_seconds);
}

void read(Reader& in, VendorObject& vendor, const Context& context) {
    vendor.enterprise = in.u32();
    if (vendor.enterprise != VendorObject::kCisco) {
        vendor.information = in.rest();
        if (context.must_process) {
            throw Error(Fault::unsupported_object_type,
                        "an unknown vendor's object has the P flag");
        }
        return;
    }
    in.tlvs([&](std::uint16_t type, Reader& value) {
        if (type == kCiscoColorTlv && !vendor.color) {
            vendor.color = value.u32();
        } else if (type == kCiscoPreferenceTlv && !vendor.preference) {
            vendor.preference = value.u32();
        }
    });
}

void write(Writer& out, const VendorObject& vendor, const Context& /*context*/) {
    out.u32(vendor.enterprise);
    out.optional_tlv(kCiscoColorTlv, vendor.color);
    out.optional_tlv(kCiscoPreferenceTlv, vendor.preference);
    out.bytes(vendor.information);
}

void read(Reader& in, ErrorObject& error, const Context& /*context*/) {
    in.skip(2);
    error.code.type = in.u8();
    error.code.value = in.u8();
    in.tlvs([&](std::uint16_t type, Reader& value) {
        if (type == kMissingRequestTlv) {
            error.missing_requests.push_back(value.u32());
        } else if (type == kRsvpErrorTlv && !error.rsvp_error) {
            error.rsvp_error = value.rest();
        }
    });
}

void write(Writer& out, const ErrorObject& error, const Context& /*context*/) {
    out.zeros(2);
    out.u8(error.code.type);
    out.u8(error.code.value);
    for (const std::uint32_t id : error.missing_requests) {
        out.optional_tlv(kMissingRequestTlv, id);
    }
    out.optional_tlv(kRsvpErrorTlv, error.rsvp_error);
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
