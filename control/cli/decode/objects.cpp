#include <array>

#include <fmt/core.h>

#include "control/cli/decode/layouts.hpp"
#include "control/pcep/message.hpp"

namespace braid::cli {
namespace {

using model::Family;
using pcep::kHeaderSize;

Family family_of(unsigned object_type) {
    return object_type % 2 == 1 ? Family::ipv4 : Family::ipv6;
}

void show_open(Fields& f, unsigned /*type*/) {
    f.set_flags(f.u8(), {{0xe0, "version"}, {0x1f, "flags"}});
    f.show("keepalive", 1);
    f.show("dead-timer", 1);
    f.show("session-id", 1);
    show_tlvs(f, Holder::open);
}

void show_rp(Fields& f, unsigned /*type*/) {
    f.show_flags(4, {{0x7, "priority"},
                     {0x8, "reoptimization"},
                     {0x10, "bidirectional"},
                     {0x20, "loose"},
                     {0x40, "vspt"},
                     {0x80, "supply-objective"},
                     {0x100, "path-key"},
                     {0x200, "report-order"},
                     {0x400, "make-before-break"},
                     {0x800, "ero-compression"},
                     {0x1000, "p2mp"},
                     {0x2000, "fragmented"}});
    f.show("request-id", 4);
    show_tlvs(f, Holder::rp);
}

void show_no_path(Fields& f, unsigned /*type*/) {
    f.explain(
        name_among({"no path meets the constraints", "PCE chain broken"}, f.show("nature", 1)));
    f.show_flags(2, {{0x8000, "names-constraints"}});
    f.skip(1);
    show_tlvs(f, Holder::no_path);
}

void show_end_points(Fields& f, unsigned type) {
    if (type <= 2) {
        f.show_address("source", family_of(type));
        f.show_address("destination", family_of(type));
        return;
    }
    f.explain(
        name_among({"", "new", "to remove", "may move", "must stay"}, f.show("leaf-type", 4)));
    f.show_address("source", family_of(type));
    f.show_addresses("leaves", family_of(type));
}

void show_bandwidth(Fields& f, unsigned /*type*/) {
    f.set_real("bits-per-second", 8.0 * f.show_real("bytes-per-second"));
}

void show_metric(Fields& f, unsigned /*type*/) {
    f.skip(2);
    f.show_flags(1, {{0x1, "bound"}, {0x2, "computed"}});
    f.explain(metric_name(f.show("metric-type", 1)));
    f.show_real("value");
}

void show_explicit_route(Fields& f, unsigned /*type*/) {
    show_route(f, false);
}

void show_recorded_route(Fields& f, unsigned /*type*/) {
    show_route(f, true);
}

void show_lspa(Fields& f, unsigned /*type*/) {
    f.show("exclude-any", 4);
    f.show("include-any", 4);
    f.show("include-all", 4);
    f.show("setup-priority", 1);
    f.show("holding-priority", 1);
    f.show_flags(1, {{0x1, "local-protection"}, {0x2, "protection-enforced"}});
    f.skip(1);
    show_tlvs(f, Holder::other);
}

void show_svec(Fields& f, unsigned /*type*/) {
    f.skip(1);
    f.show_flags(3, {{0x1, "link-diverse"}, {0x2, "node-diverse"}, {0x4, "srlg-diverse"}});
    f.show_numbers("request-ids", 4);
}

void show_notification(Fields& f, unsigned /*type*/) {
    f.skip(1);
    f.show("flags", 1);
    const std::uint8_t type = f.show("notification-type", 1);
    f.explain(notification_name(type, f.show("notification-value", 1)));
    show_tlvs(f, Holder::notification);
}

void show_error(Fields& f, unsigned /*type*/) {
    f.skip(1);
    f.show("flags", 1);
    const std::uint8_t type = f.show("error-type", 1);
    f.explain(pcep::error_type_name(type));
    f.explain(error_value_name(type, f.show("error-value", 1)));
    show_tlvs(f, Holder::error);
}

void show_load_balancing(Fields& f, unsigned /*type*/) {
    f.skip(2);
    f.show("flags", 1);
    f.show("max-lsps", 1);
    f.show_real("min-bytes-per-second");
}

void show_close(Fields& f, unsigned /*type*/) {
    f.skip(2);
    f.show("flags", 1);
    f.explain(close_reason_name(f.show("reason", 1)));
    show_tlvs(f, Holder::other);
}

void show_objective(Fields& f, unsigned /*type*/) {
    f.explain(objective_name(f.show("objective", 2), f.code_points()));
    f.skip(2);
    show_tlvs(f, Holder::other);
}

void show_lsp(Fields& f, unsigned /*type*/) {
    const std::uint32_t word = f.u32();
    f.set_flags(word, {{0xfffff000, "plsp-id"},
                       {0xfff, "flags"},
                       {0x1, "delegate"},
                       {0x2, "sync"},
                       {0x4, "remove"},
                       {0x8, "administrative"},
                       {0x80, "create"},
                       {0x100, "p2mp"},
                       {0x200, "fragmented"},
                       {0x400, "ero-compression"},
                       {0x800, "pce-allocation"},
                       {0x70, "operational"}});
    f.explain(state_name(word >> 4 & 0x7));
    show_tlvs(f, Holder::lsp);
}

void show_srp(Fields& f, unsigned /*type*/) {
    const std::uint32_t flags = f.show_flags(4, {{0x1, "remove"}, {0x2, "control-request"}});
    if (const std::uint32_t operation = flags >> 2 & 0x7; operation != 0) {
        f.set("assistant-operation", operation);
        f.explain(name_among({"", "join", "leave", "ingress"}, operation));
    }
    f.show("srp-id", 4);
    show_tlvs(f, Holder::srp);
}

void show_vendor(Fields& f, unsigned /*type*/) {
    if (f.show("enterprise", 4) == pcep::VendorObject::kCisco) {
        f.explain("Cisco");
        show_tlvs(f, Holder::cisco);
    }
}

void show_association(Fields& f, unsigned type) {
    f.skip(2);
    f.show_flags(2, {{0x1, "remove"}});
    const std::uint32_t kind = f.show("association-type", 2);
    f.explain(association_name(kind));
    f.show("association-id", 2);
    f.show_address("source", family_of(type));
    show_tlvs(f, kind == pcep::kSrPolicyAssociation        ? Holder::sr_policy
                 : kind == pcep::kJuniperPolicyAssociation ? Holder::juniper_policy
                                                           : Holder::association);
}

void show_flowspec(Fields& f, unsigned /*type*/) {
    f.show("fs-id", 4);
    const std::uint32_t afi = f.show("afi", 2);
    f.explain(name_among({"", "IPv4", "IPv6"}, afi));
    f.skip(1);
    f.show_flags(1, {{0x1, "remove"}, {0x2, "lpm"}});
    show_tlvs(f, afi == 1   ? Holder::ipv4_flowspec
                 : afi == 2 ? Holder::ipv6_flowspec
                            : Holder::other);
}

void show_path_attrib(Fields& f, unsigned /*type*/) {
    // In revision -03 the opposite-direction TLV says which way a path runs.
    const bool has_reverse = f.dissection().options.multipath_draft != 3;
    const std::uint32_t flags = f.show("flags", 4);
    if (has_reverse) {
        f.set_flags(flags, {{0x8, "reverse"}});
    }
    f.set("operational", flags & 0x7);
    f.explain(state_name(flags & 0x7));
    f.show("path-id", 4);
    show_tlvs(f, Holder::path_attrib);
}

void show_ingress(Fields& f, unsigned type) {
    f.show_address("address", family_of(type));
    f.show("cost", 4);
    show_tlvs(f, Holder::other);
}

struct Kind {
    unsigned object_class;
    const char* name;
    unsigned types = 0;  // those from 1 to this have a layout
    void (*show)(Fields&, unsigned type) = nullptr;
};

constexpr Kind kIngress{0, "INGRESS", 2, show_ingress};
constexpr Kind kUnknown{0, "unknown"};
constexpr std::array kKinds{
    Kind{1, "OPEN", 1, show_open},
    Kind{2, "RP", 1, show_rp},
    Kind{3, "NO-PATH", 1, show_no_path},
    Kind{4, "END-POINTS", 4, show_end_points},
    Kind{5, "BANDWIDTH", 2, show_bandwidth},
    Kind{6, "METRIC", 1, show_metric},
    Kind{7, "ERO", 1, show_explicit_route},
    Kind{8, "RRO", 1, show_recorded_route},
    Kind{9, "LSPA", 1, show_lspa},
    Kind{10, "IRO", 1, show_explicit_route},
    Kind{11, "SVEC", 1, show_svec},
    Kind{12, "NOTIFICATION", 1, show_notification},
    Kind{13, "PCEP-ERROR", 1, show_error},
    Kind{14, "LOAD-BALANCING", 1, show_load_balancing},
    Kind{15, "CLOSE", 1, show_close},
    Kind{17, "XRO"},
    Kind{21, "OF", 1, show_objective},
    Kind{29, "SERO", 1, show_explicit_route},
    Kind{30, "SRRO", 1, show_recorded_route},
    Kind{32, "LSP", 1, show_lsp},
    Kind{33, "SRP", 1, show_srp},
    Kind{34, "VENDOR-INFORMATION", 1, show_vendor},
    Kind{40, "ASSOCIATION", 2, show_association},
    Kind{43, "FLOWSPEC", 1, show_flowspec},
    Kind{45, "PATH-ATTRIB", 1, show_path_attrib},
};

const Kind& kind_of(unsigned object_class, const model::BierCodePoints& bier) {
    if (object_class == bier.ingress_object) {
        return kIngress;
    }
    const auto* kind = std::ranges::find(kKinds, object_class, &Kind::object_class);
    return kind == kKinds.end() ? kUnknown : *kind;
}

void show_object(Fields& f) {
    const Kind& kind = kind_of(f.show("class", 1), f.code_points());
    const std::uint8_t flags = f.u8();
    const unsigned type = flags >> 4;
    f.set("type", type);
    f.set("name", kind.name);
    f.set_flags(flags, {{0x2, "must-process"}, {0x1, "ignored"}});
    f.show("length", 2);
    if (type >= 1 && type <= kind.types) {
        kind.show(f, type);
    } else {
        f.show_hex("hex");
    }
}

}  // namespace

void show_message(Fields& message) {
    message.set_flags(message.u8(), {{0xe0, "version"}, {0x1f, "flags"}});
    message.skip(1);
    message.show("length", 2);
    message.begin_list("objects");
    while (message.remaining() > 0) {
        const std::size_t length = message.peek().u32() & 0xffff;
        if (length < kHeaderSize || length % 4 != 0 || length > message.remaining()) {
            throw pcep::Error(pcep::Fault::malformed_object,
                              fmt::format("an object has length {}, with {} bytes left", length,
                                          message.remaining()));
        }
        message.show_part("objects", length, show_object);
    }
}

}  // namespace braid::cli
