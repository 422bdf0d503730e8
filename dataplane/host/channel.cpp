#include "dataplane/host/channel.hpp"

#include "dataplane/host/record_ring.hpp"

namespace braid::host {
namespace {

constexpr std::size_t kPuntBytes = 128 << 10;
constexpr std::size_t kInjectionBytes = 1 << 20;

}  // namespace

Channel::Channel(Lane lane, unsigned worker_count)
    : punts_(worker_count * kKindCount),
      injections_(std::make_unique<RecordRing<Injection>>(kInjectionBytes)) {
    for (std::size_t i = 0; i < punts_.size(); ++i) {
        if (lane_of(static_cast<Kind>(i % kKindCount)) == lane) {
            punts_[i] = std::make_unique<RecordRing<Exception>>(kPuntBytes);
        }
    }
}

Channel::~Channel() = default;

// What is punted after the flag is cleared rings again, and what was before is found by the second
// look.
std::optional<Punted> Channel::receive() {
    if (auto punted = next()) {
        return punted;
    }
    doorbell_.silence();
    has_rung_.exchange(false);
    auto punted = next();
    if (punted) {
        ring();
    }
    return punted;
}

std::optional<Punted> Channel::next() {
    for (std::size_t tried = 0; tried < punts_.size(); ++tried) {
        turn_ = (turn_ + 1) % punts_.size();
        if (const auto* front = punts_[turn_] ? punts_[turn_]->front() : nullptr) {
            Punted punted{front->header, std::vector<std::uint8_t>(front->length)};
            punts_[turn_]->pop(punted.bytes.data());
            return punted;
        }
    }
    return std::nullopt;
}

bool Channel::send(const Injection& injection, std::span<const std::uint8_t> packet) {
    const bool has_room = injections_->push(injection, packet);
    has_injections_.exchange(true);
    return has_room;
}

bool Channel::punt(unsigned worker, const Exception& exception,
                   std::span<const std::uint8_t> packet) {
    return punts_[worker * kKindCount + static_cast<std::size_t>(exception.kind)]->push(exception,
                                                                                        packet);
}

void Channel::ring() {
    if (!has_rung_.exchange(true)) {
        doorbell_.ring();
    }
}

RecordRing<Injection>& Channel::take_injections() {
    has_injections_.exchange(false);
    return *injections_;
}

}  // namespace braid::host
