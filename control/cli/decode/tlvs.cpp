#include "control/cli/decode/layouts.hpp"
#include "control/pcep/message.hpp"

// Each show_in_*() names the TLV and shows its value, or returns false for one that it doesn't
// know.
namespace braid::cli {
namespace {

using model::Family;

bool show_word(Fields& f, const char* name, const char* key) {
    f.set("name", name);
    f.show(key, 4);
    return true;
}

bool show_string(Fields& f, const char* name, const char* key) {
    f.set("name", name);
    f.show_text(key);
    return true;
}

bool show_bits(Fields& f, const char* name, std::initializer_list<Fields::Flag> flags) {
    f.set("name", name);
    f.show_flags(4, flags);
    return true;
}

bool show_speaker(Fields& f) {
    return show_string(f, "SPEAKER-ENTITY-ID", "speaker");
}

bool show_database_version(Fields& f) {
    f.set("name", "LSP-DB-VERSION");
    const std::uint64_t high = f.u32();
    f.set("version", high << 32 | f.u32());
    return true;
}

bool show_setup_type(Fields& f) {
    f.set("name", "PATH-SETUP-TYPE");
    f.skip(3);
    f.explain(setup_type_name(f.show("setup-type", 1), f.code_points()));
    return true;
}

bool show_multipath_capability(Fields& f) {
    f.set("name", "MULTIPATH-CAP");
    f.show("paths", 2);
    f.show_flags(2, {{0x1, "weight"},
                     {0x2, "backup"},
                     {0x4, "opposite-direction"},
                     {0x8, "forward-class"},
                     {0x10, "composite"}});
    return true;
}

bool show_sr_capability(Fields& f) {
    f.set("name", "SR-PCE-CAPABILITY");
    f.skip(2);
    f.show_flags(1, {{0x1, "unlimited-depth"}, {0x2, "resolves-nai"}});
    f.show("msd", 1);
    return true;
}

bool show_in_setup_types(Fields& f, std::uint16_t type) {
    if (type == f.code_points().capability_tlv) {
        f.set("name", "PCE-BIER-TE-PATH-CAPABILITY");
        const std::uint32_t word = f.u32();
        const pcep::BierCapability form{static_cast<std::uint8_t>(word >> 8 & 0x1f),
                                        static_cast<std::uint8_t>(word)};
        f.set("si-length", form.si_bits);
        f.set("bitstring-length-code", form.length_code);
        if (form.is_supported() && !form.is_number_form()) {
            f.set("bitstring-length", form.bitstring_length());
        }
        f.dissection().advertised_form = form;
        return true;
    }
    if (type == 27) {
        f.set("name", "SRV6-PCE-CAPABILITY");
        f.skip(2);
        f.show_flags(2, {{0x2, "resolves-nai"}});
        while (f.remaining() >= 2) {
            f.show_part("msds", 2, [](Fields& msd) {
                msd.show("msd-type", 1);
                msd.show("msd", 1);
            });
        }
        return true;
    }
    return type == 26 && show_sr_capability(f);
}

void show_setup_types(Fields& f) {
    f.skip(3);
    std::vector<std::uint32_t> types(f.u8());
    std::ranges::generate(types, [&] { return f.u8(); });
    f.set("setup-types", types);
    f.skip(std::min(-types.size() % 4, f.remaining()));
    show_tlvs(f, Holder::setup_types);
}

void show_association_range(Fields& f) {
    f.skip(2);
    f.explain(association_name(f.show("association-type", 2)));
    f.show("first-id", 2);
    f.show("count", 2);
}

bool show_in_open(Fields& f, std::uint16_t type) {
    switch (type) {
    case 4:
        f.set("name", "OF-LIST");
        f.show_numbers("objectives", 2);
        return true;
    case 6:
        f.set("name", "P2MP-CAPABLE");
        f.skip(2);
        return true;
    case 16:
        return show_bits(f, "STATEFUL-PCE-CAPABILITY",
                         {{0x1, "update"},
                          {0x2, "db-version"},
                          {0x4, "instantiation"},
                          {0x8, "triggered-resync"},
                          {0x10, "delta-sync"},
                          {0x20, "triggered-initial-sync"},
                          {0x40, "p2mp"},
                          {0x80, "p2mp-update"},
                          {0x100, "p2mp-instantiation"},
                          {0x800, "color"}});
    case 23:
        return show_database_version(f);
    case 24:
        return show_speaker(f);
    case 26:
        return show_sr_capability(f);
    case 29:
        f.set("name", "OP-CONF-ASSOC-RANGE");
        while (f.remaining() > 0) {
            f.show_part("ranges", 8, show_association_range);
        }
        return true;
    case 34:
        f.set("name", "PATH-SETUP-TYPE-CAPABILITY");
        show_setup_types(f);
        return true;
    case 35:
        f.set("name", "ASSOC-TYPE-LIST");
        f.show_numbers("association-types", 2);
        return true;
    case 51:
        f.set("name", "PCE-FLOWSPEC-CAPABILITY");
        f.show("value", std::min<std::size_t>(2, f.remaining()));
        return true;
    case 60:
        return show_multipath_capability(f);
    case 71:
        return show_bits(f, "SRPOLICY-CAPABILITY",
                         {{0x1, "computation-priority"},
                          {0x2, "explicit-null"},
                          {0x4, "invalidation"},
                          {0x10, "stateless"}});
    default:
        return false;
    }
}

bool show_identifiers(Fields& f, const char* name, Family family) {
    f.set("name", name);
    f.show_address("sender", family);
    f.show("lsp-id", 2);
    f.show("tunnel-id", 2);
    f.show_address("extended-tunnel-id", family);
    f.show_address("endpoint", family);
    return true;
}

// RFC 9604 section 4.
bool show_binding(Fields& f) {
    f.set("name", "TE-PATH-BINDING");
    const std::uint32_t type = f.show("binding-type", 1);
    f.explain(
        name_among({"label", "label stack entry", "SRv6 SID", "SRv6 SID and structure"}, type));
    f.show_flags(1, {{0x80, "remove"}});
    f.skip(2);
    if (f.remaining() == 0) {
        return true;
    }
    if (type == 0) {
        f.set("label", f.number(3) >> 4);
    } else if (type == 1) {
        show_label_entry(f);
    } else if (type <= 3) {
        f.show_address("sid", Family::ipv6);
    }
    return true;
}

bool show_rsvp_error(Fields& f) {
    f.set("name", "RSVP-ERROR-SPEC");
    return true;
}

bool show_in_lsp(Fields& f, std::uint16_t type) {
    switch (type) {
    case 17:
        return show_string(f, "SYMBOLIC-PATH-NAME", "symbolic-name");
    case 18:
        return show_identifiers(f, "IPV4-LSP-IDENTIFIERS", Family::ipv4);
    case 19:
        return show_identifiers(f, "IPV6-LSP-IDENTIFIERS", Family::ipv6);
    case 20:
        f.set("name", "LSP-ERROR-CODE");
        f.explain(lsp_error_name(f.show("code", 4)));
        return true;
    case 21:
        return show_rsvp_error(f);
    case 23:
        return show_database_version(f);
    case 24:
        return show_speaker(f);
    case 55:
        return show_binding(f);
    case 60:
        return show_multipath_capability(f);
    case 67:
        return show_word(f, "COLOR", "color");
    case 68:
        f.set("name", "COMPUTATION-PRIORITY");
        f.show("priority", 1);
        f.skip(3);
        return true;
    case 69:
        f.set("name", "EXPLICIT-NULL-LABEL-POLICY");
        f.explain(name_among({"", "IPv4", "IPv6", "both", "neither"}, f.show("explicit-null", 1)));
        f.skip(3);
        return true;
    case 70:
        f.set("name", "INVALIDATION");
        f.show_flags(1, {{0x1, "dropping"}}, "operational-flags");
        f.show_flags(1, {{0x1, "drop-enabled"}}, "configuration-flags");
        f.skip(2);
        return true;
    case 65505:
        if (f.remaining() != 6) {
            return false;
        }
        f.set("name", "CISCO-BINDING-SID");
        f.show("binding-type", 2);
        show_label_entry(f);
        return true;
    default:
        return false;
    }
}

bool show_in_path_attrib(Fields& f, std::uint16_t type) {
    switch (type) {
    case 61:
        return show_word(f, "MULTIPATH-WEIGHT", "weight");
    case 62:
        f.set("name", "MULTIPATH-BACKUP");
        f.show("count", 2);
        f.show_flags(2, {{0x1, "pure-backup"}});
        f.show_numbers("backups", 4);
        return true;
    case 63:
        f.set("name", "MULTIPATH-OPPDIR-PATH");
        f.skip(2);
        if (f.dissection().options.multipath_draft == 3) {
            f.show_flags(2, {{0x1, "reverse"}, {0x2, "node-co-routed"}, {0x4, "link-co-routed"}});
        } else {
            f.show_flags(2, {{0x1, "node-co-routed"}, {0x2, "link-co-routed"}});
        }
        f.show("opposite-path-id", 4);
        return true;
    default:
        return type == 67 && show_word(f, "COLOR", "color");
    }
}

bool show_in_association(Fields& f, std::uint16_t type) {
    switch (type) {
    case 30:
        return show_word(f, "GLOBAL-ASSOCIATION-SOURCE", "global-source");
    case 31:
        f.set("name", "EXTENDED-ASSOCIATION-ID");
        f.show_hex("extended-id");
        return true;
    case 54:
        return show_bits(f, "BIDIRECTIONAL-LSP-ASSOCIATION-GROUP",
                         {{0x1, "reverse"}, {0x2, "co-routed"}});
    default:
        return false;
    }
}

// RFC 9862 sections 4.4 and 4.5. Juniper's numbers, from 65507, have the same layouts.
bool show_in_policy(Fields& f, std::uint16_t type, bool juniper) {
    if (type == (juniper ? 65507 : 31)) {
        f.set("name", juniper ? "JUNIPER-POLICY-ID" : "EXTENDED-ASSOCIATION-ID");
        f.show("color", 4);
        f.show_address("endpoint", f.remaining() < 16 ? Family::ipv4 : Family::ipv6);
        return true;
    }
    if (type == (juniper ? 65508 : 57)) {
        f.set("name", juniper ? "JUNIPER-CPATH-ID" : "SRPOLICY-CPATH-ID");
        f.show("origin", 1);
        f.skip(3);
        f.show("originator-asn", 4);
        const bool ipv4 = Fields::Reader(f.peek().take(12)).only_zeros_remain();
        f.skip(ipv4 ? 12 : 0);
        f.show_address("originator", ipv4 ? Family::ipv4 : Family::ipv6);
        f.show("discriminator", 4);
        return true;
    }
    if (type == (juniper ? 65509 : 59)) {
        return show_word(f, juniper ? "JUNIPER-PREFERENCE" : "SRPOLICY-CPATH-PREFERENCE",
                         "preference");
    }
    return (type == 56 && show_string(f, "SRPOLICY-POL-NAME", "policy-name")) ||
           (type == 58 && show_string(f, "SRPOLICY-CPATH-NAME", "candidate-name")) ||
           show_in_association(f, type);
}

bool show_filter(Fields& f, Holder filter) {
    f.set("name", "FLOW-FILTER");
    show_tlvs(f, filter);
    return true;
}

bool show_value(Fields& f, std::uint16_t type, Holder holder) {
    switch (holder) {
    case Holder::open:
        return show_in_open(f, type);
    case Holder::setup_types:
        return show_in_setup_types(f, type);
    case Holder::rp:
        return type == 28 && show_setup_type(f);
    case Holder::srp:
        return (type == 28 && show_setup_type(f)) || show_multicast_flow(f, type) ||
               (type == 52 && show_filter(f, Holder::ipv4_filter)) ||
               (type == 17 && show_in_lsp(f, type));
    case Holder::no_path:
        return type == 1 && show_bits(f, "NO-PATH-VECTOR",
                                      {{0x1, "pce-unavailable"},
                                       {0x2, "unknown-destination"},
                                       {0x4, "unknown-source"},
                                       {0x80, "unreachable-leaves"}});
    case Holder::notification:
        return type == 2 && show_word(f, "OVERLOADED-DURATION", "seconds");
    case Holder::error:
        return (type == 3 && show_word(f, "REQ-MISSING", "request-id")) ||
               (type == 21 && show_rsvp_error(f));
    case Holder::lsp:
        return show_in_lsp(f, type);
    case Holder::path_attrib:
        return show_in_path_attrib(f, type);
    case Holder::association:
        return show_in_association(f, type);
    case Holder::sr_policy:
    case Holder::juniper_policy:
        return show_in_policy(f, type, holder == Holder::juniper_policy);
    case Holder::cisco:
        return (type == 1 && show_word(f, "CISCO-COLOR", "color")) ||
               (type == 3 && show_word(f, "CISCO-PREFERENCE", "preference"));
    case Holder::ipv4_flowspec:
        return (type == 24 && show_speaker(f)) ||
               (type == 52 && show_filter(f, Holder::ipv4_filter));
    case Holder::ipv6_flowspec:
        return (type == 24 && show_speaker(f)) ||
               (type == 52 && show_filter(f, Holder::ipv6_filter));
    case Holder::ipv4_filter:
        return show_flow_component(f, type, Family::ipv4);
    case Holder::ipv6_filter:
        return show_flow_component(f, type, Family::ipv6);
    case Holder::other:
        break;
    }
    return false;
}

}  // namespace

void show_tlvs(Fields& fields, Holder holder) {
    while (fields.remaining() > 0) {
        const std::size_t length = fields.peek().u32() & 0xffff;
        fields.show_part("tlvs", pcep::kHeaderSize + length, [holder](Fields& tlv) {
            const std::uint16_t type = tlv.show("type", 2);
            tlv.set("name", "unknown");
            tlv.show("length", 2);
            if (!show_value(tlv, type, holder)) {
                tlv.show_hex("hex");
            }
        });
        // The padding of a last sub-TLV lies outside its parent.
        fields.skip(std::min(-length % 4, fields.remaining()));
    }
}

}  // namespace braid::cli
