#pragma once

#include "control/cli/decode/fields.hpp"
#include "control/cli/decode/names.hpp"

// How each part of a message is laid out. All but show_message() read to the end of what holds
// them.
namespace braid::cli {

// objects.cpp
void show_message(Fields& message);

// tlvs.cpp. A TLV's meaning depends on what holds it.
enum class Holder : std::uint8_t {
    other,
    open,
    setup_types,
    rp,
    srp,
    no_path,
    notification,
    error,
    lsp,
    path_attrib,
    association,
    sr_policy,
    juniper_policy,
    cisco,
    ipv4_flowspec,
    ipv6_flowspec,
    ipv4_filter,
    ipv6_filter,
};
void show_tlvs(Fields& fields, Holder holder);

// flows.cpp. Returns whether it knows the component.
bool show_flow_component(Fields& tlv, std::uint16_t type, model::Family family);
bool show_multicast_flow(Fields& tlv, std::uint16_t type);

// subobjects.cpp
void show_route(Fields& object, bool recorded);
void show_label_entry(Fields& fields);

}  // namespace braid::cli
