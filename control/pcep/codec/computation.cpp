#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint16_t kNoPathVectorTlv = 1;
constexpr std::uint16_t kNamesConstraints = 0x8000;

constexpr std::uint8_t kBound = 0x1;
constexpr std::uint8_t kComputed = 0x2;

constexpr std::uint8_t kLocalProtection = 0x1;

constexpr std::uint32_t kLinkDiverse = 0x1;
constexpr std::uint32_t kNodeDiverse = 0x2;
constexpr std::uint32_t kSrlgDiverse = 0x4;

}  // namespace

Objective objective_from_wire(std::uint16_t code, const Context& context) {
    if (code == context.bier.fewest_bit_sets_objective) {
        return Objective::fewest_bit_sets;
    }
    return code == context.bier.least_bit_distance_objective ? Objective::least_bit_distance
                                                             : Objective{code};
}

std::uint16_t objective_to_wire(Objective objective, const Context& context) {
    switch (objective) {
    case Objective::fewest_bit_sets:
        return context.bier.fewest_bit_sets_objective;
    case Objective::least_bit_distance:
        return context.bier.least_bit_distance_objective;
    default:
        return static_cast<std::uint16_t>(objective);
    }
}

void read(Reader& in, NoPathObject& no_path, const Context& /*context*/) {
    no_path.nature = in.u8();
    no_path.names_constraints = has(in.u16(), kNamesConstraints);
    in.skip(1);
    in.tlvs([&](std::uint16_t type, Reader& value) {
        if (type == kNoPathVectorTlv && !no_path.reasons) {
            no_path.reasons = value.u32();
        }
    });
}

void write(Writer& out, const NoPathObject& no_path, const Context& /*context*/) {
    out.u8(no_path.nature);
    out.u16(flag(no_path.names_constraints, kNamesConstraints));
    out.zeros(1);
    out.optional_tlv(kNoPathVectorTlv, no_path.reasons);
}

void read(Reader& in, EndPointsObject& end_points, const Context& context) {
    end_points = {in.address(context.family()), in.address(context.family())};
}

void write(Writer& out, const EndPointsObject& end_points, const Context& /*context*/) {
    out.address(end_points.source);
    out.address(end_points.destination);
}

void read(Reader& in, P2mpEndPointsObject& end_points, const Context& context) {
    end_points.leaf_type = P2mpEndPointsObject::LeafType{in.u32()};
    end_points.source = in.address(context.family());
    while (in.remaining() > 0) {
        end_points.leaves.push_back(in.address(context.family()));
    }
}

void write(Writer& out, const P2mpEndPointsObject& end_points, const Context& /*context*/) {
    out.u32(static_cast<std::uint32_t>(end_points.leaf_type));
    out.address(end_points.source);
    for (const model::IpAddress& leaf : end_points.leaves) {
        out.address(leaf);
    }
}

void read(Reader& in, BandwidthObject& bandwidth, const Context& context) {
    bandwidth = {in.real(), context.second_type};
}

void write(Writer& out, const BandwidthObject& bandwidth, const Context& /*context*/) {
    out.real(bandwidth.bytes_per_second);
}

void read(Reader& in, MetricObject& metric, const Context& /*context*/) {
    in.skip(2);
    const std::uint8_t flags = in.u8();
    metric = {MetricObject::Type{in.u8()}, has(flags, kBound), has(flags, kComputed), in.real()};
}

void write(Writer& out, const MetricObject& metric, const Context& /*context*/) {
    out.zeros(2);
    out.u8(flag(metric.bound, kBound) | flag(metric.computed, kComputed));
    out.u8(static_cast<std::uint8_t>(metric.type));
    out.real(metric.value);
}

void read(Reader& in, LspaObject& lspa, const Context& /*context*/) {
    lspa = {in.u32(), in.u32(), in.u32(), in.u8(), in.u8(), has(in.u8(), kLocalProtection)};
}

void write(Writer& out, const LspaObject& lspa, const Context& /*context*/) {
    out.u32(lspa.exclude_any);
    out.u32(lspa.include_any);
    out.u32(lspa.include_all);
    out.u8(lspa.setup_priority);
    out.u8(lspa.holding_priority);
    out.u8(flag(lspa.local_protection, kLocalProtection));
    out.zeros(1);
}

void read(Reader& in, SvecObject& svec, const Context& /*context*/) {
    const std::uint32_t flags = in.u32();
    svec = {has(flags, kLinkDiverse), has(flags, kNodeDiverse), has(flags, kSrlgDiverse)};
    while (in.remaining() > 0) {
        svec.request_ids.push_back(in.u32());
    }
}

void write(Writer& out, const SvecObject& svec, const Context& /*context*/) {
    out.u32(flag(svec.link_diverse, kLinkDiverse) | flag(svec.node_diverse, kNodeDiverse) |
            flag(svec.srlg_diverse, kSrlgDiverse));
    for (const std::uint32_t id : svec.request_ids) {
        out.u32(id);
    }
}

void read(Reader& in, ObjectiveObject& objective, const Context& context) {
    objective.objective = objective_from_wire(in.u16(), context);
}

void write(Writer& out, const ObjectiveObject& objective, const Context& context) {
    out.u16(objective_to_wire(objective.objective, context));
    out.zeros(2);
}

void read(Reader& in, IngressObject& ingress, const Context& context) {
    ingress = {in.address(context.family()), in.u32()};
}

void write(Writer& out, const IngressObject& ingress, const Context& /*context*/) {
    out.address(ingress.address);
    out.u32(ingress.cost);
}

}  // namespace braid::pcep::codec
