#include "control/pcep/connection_table.hpp"

#include <algorithm>

#include <sys/resource.h>

namespace braid::pcep {
namespace {

constexpr std::ptrdiff_t kMostFromOneAddress = 8;
// The first leaves 1,000 of the usual 1,024.
constexpr rlim_t kFewestSpareDescriptors = 24;
constexpr rlim_t kMostSpareDescriptors = 512;

}  // namespace

std::size_t ConnectionTable::within_descriptors(std::size_t most) {
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0) {
        return most;
    }
    const rlim_t spare =
        std::clamp(limit.rlim_cur / 64, kFewestSpareDescriptors, kMostSpareDescriptors);
    return std::min<rlim_t>(most, std::max(limit.rlim_cur, spare + 1) - spare);
}

bool ConnectionTable::make_room(const model::IpAddress& address, std::size_t most) {
    std::erase_if(entries_, [](const Entry& entry) { return entry.connection.expired(); });
    if (std::ranges::count(entries_, address, &Entry::address) >= kMostFromOneAddress) {
        close_oldest(address);
    }
    while (entries_.size() >= most) {
        if (!close_oldest(address) && !close_oldest(std::nullopt)) {
            return false;
        }
    }
    return true;
}

// Of those that are not up, from that address or from any.
bool ConnectionTable::close_oldest(const std::optional<model::IpAddress>& address) {
    for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
        if (address && entry->address != *address) {
            continue;
        }
        if (const auto connection = entry->connection.lock(); connection && !connection->is_up()) {
            entries_.erase(entry);
            connection->abort("it had not opened a session, and made way for a newer connection");
            return true;
        }
    }
    return false;
}

}  // namespace braid::pcep
