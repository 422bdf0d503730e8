#include "control/config/pcep_section.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/sections.hpp"

namespace braid::config {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::seconds kMaxPcepTimer = 255s;  // one byte in the OPEN object

std::chrono::seconds to_pcep_timer(const Value& value) {
    const std::chrono::microseconds time = to_microseconds(value);
    if (time > kMaxPcepTimer || time % 1s != 0s) {
        value.fail(fmt::format("{} is out of range: whole seconds from 0s to {}s",
                               quote(value.text()), kMaxPcepTimer.count()));
    }
    return std::chrono::duration_cast<std::chrono::seconds>(time);
}

constexpr std::size_t kMaxMd5KeyBytes = 80;  // the kernel's limit

model::TlsSettings::Fingerprint to_fingerprint(const Value& value) {
    std::string digits(value.text());
    std::erase(digits, ':');
    model::TlsSettings::Fingerprint bytes{};
    if (digits.size() != 2 * bytes.size() ||
        digits.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos) {
        value.fail("a SHA-256 fingerprint is 32 bytes in hexadecimal");
    }
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bytes[i] = std::stoul(digits.substr(2 * i, 2), nullptr, 16);
    }
    return bytes;
}

// Where two meanings had one number, the other could never be read.
template <typename Number>
void read_code_point(const Mapping& section, std::string_view key, Number& target,
                     std::uint64_t most, std::initializer_list<unsigned> taken) {
    if (const auto value = section.find(key)) {
        target = to_number_within(*value, 1, most);
        if (std::ranges::count(taken, target) > 0) {
            value->fail(fmt::format("{} already means something else there", target));
        }
    }
}

}  // namespace

PcepTimers read_timers(const Mapping& pcep) {
    PcepTimers timers;
    pcep.read("keepalive", timers.keepalive, to_pcep_timer);
    timers.dead_timer = std::min(4 * timers.keepalive, kMaxPcepTimer);
    pcep.read("dead-timer", timers.dead_timer, to_pcep_timer);
    // RFC 5440 section 7.3.
    if (timers.keepalive == 0s && timers.dead_timer != 0s) {
        pcep.place_of("dead-timer").fail("must be 0s when the keepalive is 0s");
    }
    if (timers.dead_timer != 0s && timers.dead_timer <= timers.keepalive) {
        pcep.find("dead-timer")
            .value_or(pcep.place_of("keepalive"))
            .fail(fmt::format("the dead timer ({}s) must be longer than the keepalive ({}s)",
                              timers.dead_timer.count(), timers.keepalive.count()));
    }
    return timers;
}

AssociationRange read_association_range(const Value& section) {
    const Mapping entry(section, {"first", "last"});
    const auto first = to_number<std::uint16_t, 1, 0xfffe>(entry.required("first"));
    return {first,
            static_cast<std::uint16_t>(to_number_within(entry.required("last"), first, 0xfffe))};
}

model::BierCodePoints read_bier_code_points(const Value& section) {
    const Mapping entry(section, {"setup-type", "capability-tlv", "ingress-object", "subobject",
                                  "bit-sets-objective", "bit-distance-objective", "ipv4-flow-tlv",
                                  "ipv6-flow-tlv"});
    model::BierCodePoints points;
    read_code_point(entry, "setup-type", points.setup_type, 255, {1});
    read_code_point(entry, "capability-tlv", points.capability_tlv, 65535, {26});
    read_code_point(
        entry, "ingress-object", points.ingress_object, 255,
        {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 21, 32, 33, 34, 40, 43, 45});
    read_code_point(entry, "subobject", points.subobject, 127, {1, 2, 3, 4, 32, 36});
    read_code_point(entry, "bit-sets-objective", points.fewest_bit_sets_objective, 65535, {});
    read_code_point(entry, "bit-distance-objective", points.least_bit_distance_objective, 65535,
                    {});
    read_code_point(entry, "ipv4-flow-tlv", points.ipv4_flow_tlv, 65535, {28, 52});
    read_code_point(entry, "ipv6-flow-tlv", points.ipv6_flow_tlv, 65535, {28, 52});
    if (points.ipv4_flow_tlv == points.ipv6_flow_tlv ||
        points.fewest_bit_sets_objective == points.least_bit_distance_objective) {
        section.fail("the two flow TLVs must differ, and so must the two objectives");
    }
    return points;
}

model::TlsSettings read_tls(const Mapping& tls) {
    model::TlsSettings settings{.certificate = to_readable_file(tls.required("certificate")),
                                .key = to_readable_file(tls.required("key"))};
    for (const Value& fingerprint : tls.list("fingerprints")) {
        settings.fingerprints.push_back(to_fingerprint(fingerprint));
    }
    if (settings.fingerprints.empty() || tls.find("ca") || tls.find("crl") || tls.find("name")) {
        settings.ca = to_readable_file(tls.required("ca"));
    }
    tls.read("crl", settings.crl, to_readable_file);
    return settings;
}

// No error quotes the key.
std::string to_md5_key(const Value& value) {
    if (value.text().empty() || value.text().size() > kMaxMd5KeyBytes) {
        value.fail(fmt::format("a key has 1 to {} bytes", kMaxMd5KeyBytes));
    }
    return std::string(value.text());
}

unsigned to_multipath_draft(const Value& value) {
    return 3 + to_choice(value, {"3", "4", "03", "04"}) % 2;
}

std::chrono::milliseconds to_request_timeout(const Value& value) {
    const std::chrono::milliseconds timeout = to_milliseconds(value);
    if (timeout == 0ms) {
        value.fail("must be at least 1ms");
    }
    return timeout;
}

Pce read_pce(const Mapping& entry, const std::optional<model::IpAddress>& source) {
    Pce pce{.address = to_host_address(entry.required("address")), .source = source};
    entry.read("port", pce.port, to_tcp_port);
    if (source && source->family() != pce.address.family()) {
        entry.place_of("address").fail(fmt::format("{} cannot be reached from the source {}",
                                                   pce.address.to_string(), source->to_string()));
    }
    entry.read("multipath-draft", pce.multipath_draft, to_multipath_draft);
    entry.read("composite", pce.composite, to_bool);
    entry.read("color-form", pce.color_form, [](const Value& form) {
        return static_cast<ColorForm>(to_choice(form, {"auto", "rfc", "cisco", "juniper"}));
    });
    entry.read("md5-key", pce.md5_key, to_md5_key);
    if (const auto section = entry.find("tls")) {
        const Mapping tls(*section, {"certificate", "key", "ca", "crl", "fingerprints", "name"});
        pce.tls = read_tls(tls);
        tls.read("name", pce.tls_name, to_name);
    }
    return pce;
}

Pcep read_pcep(const Value& section) {
    const Mapping entry(section, {"source", "pces", "state-timeout", "redelegation-timeout",
                                  "request-timeout", "keepalive", "dead-timer", "max-lsps",
                                  "association-range", "bier-form", "bier-code-points"});
    Pcep pcep{.timers = read_timers(entry)};
    entry.read("source", pcep.source, to_host_address);
    entry.read("state-timeout", pcep.state_timeout, to_milliseconds);
    pcep.redelegation_timeout = std::min(pcep.redelegation_timeout, pcep.state_timeout / 2);
    entry.read("redelegation-timeout", pcep.redelegation_timeout, to_milliseconds);
    if (pcep.redelegation_timeout > pcep.state_timeout) {  // RFC 8231 section 5.7.2.2
        entry.place_of("redelegation-timeout").fail("must not exceed `state-timeout`");
    }
    entry.read("request-timeout", pcep.request_timeout, to_request_timeout);
    entry.read("max-lsps", pcep.max_lsps, to_number<std::uint32_t, 1, model::kMaxPlspId>);
    entry.read("association-range", pcep.association_range, read_association_range);
    entry.read("bier-form", pcep.bier_form, [](const Value& form) {
        return static_cast<BierForm>(to_choice(form, {"auto", "si8", "si16", "si24", "number"}));
    });
    entry.read("bier-code-points", pcep.bier_code_points, read_bier_code_points);

    Unique<std::pair<model::IpAddress, std::uint16_t>> seen;
    for (const Value& value : entry.list("pces")) {
        const Mapping server(value, {"address", "port", "multipath-draft", "composite",
                                     "color-form", "tls", "md5-key"});
        const Pce& pce = pcep.pces.emplace_back(read_pce(server, pcep.source));
        seen.claim({pce.address, pce.port}, value, "PCE " + pce.address.to_string());
    }
    return pcep;
}

}  // namespace braid::config
