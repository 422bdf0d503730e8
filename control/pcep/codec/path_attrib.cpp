#include "control/pcep/codec/objects.hpp"

namespace braid::pcep::codec {
namespace {

constexpr std::uint16_t kWeightTlv = 61;
constexpr std::uint16_t kBackupTlv = 62;
constexpr std::uint16_t kOppositePathTlv = 63;

constexpr std::uint32_t kOperationalMask = 0x7;
constexpr std::uint32_t kReverse = 0x8;
constexpr std::uint16_t kPureBackup = 0x1;

BackupTlv read_backup(Reader& in) {
    const std::size_t count = in.u16();
    BackupTlv backup{.pure_backup = has(in.u16(), kPureBackup)};
    if (in.remaining() != 4 * count) {
        throw Error(Fault::malformed_object, "a backup TLV's count and length disagree");
    }
    while (in.remaining() > 0) {
        backup.backups.push_back(in.u32());
    }
    return backup;
}

}  // namespace

void read(Reader& in, PathAttribObject& attributes, const Context& /*context*/) {
    const std::uint32_t flags = in.u32();
    attributes.operational = static_cast<Operational>(flags & kOperationalMask);
    attributes.reverse = has(flags, kReverse);
    attributes.id = in.u32();
    in.tlvs([&](std::uint16_t type, Reader& value) {
        if (type == kWeightTlv && !attributes.weight) {
            attributes.weight = value.u32();
        } else if (type == kBackupTlv && !attributes.backup) {
            attributes.backup = read_backup(value);
        } else if (type == kOppositePathTlv) {
            value.skip(2);
            attributes.opposites.push_back({value.u16(), value.u32()});
        } else if (type == kColorTlv && !attributes.color) {
            attributes.color = value.u32();
        }
    });
}

void write(Writer& out, const PathAttribObject& attributes, const Context& /*context*/) {
    out.u32(flag(attributes.reverse, kReverse) | static_cast<unsigned>(attributes.operational));
    out.u32(attributes.id);
    out.optional_tlv(kWeightTlv, attributes.weight);
    if (const auto& backup = attributes.backup) {
        out.tlv(kBackupTlv, [&] {
            out.u16(backup->backups.size());
            out.u16(flag(backup->pure_backup, kPureBackup));
            for (const model::PathId id : backup->backups) {
                out.u32(id);
            }
        });
    }
    for (const OppositePathTlv& opposite : attributes.opposites) {
        out.tlv(kOppositePathTlv, [&] {
            out.zeros(2);
            out.u16(opposite.flags);
            out.u32(opposite.id);
        });
    }
    out.optional_tlv(kColorTlv, attributes.color);
}

}  // namespace braid::pcep::codec
