// The part of Planner that keeps the store in step with the bookings.

#include <utility>

#include <spdlog/spdlog.h>

#include "control/pce/planner/planner.hpp"
#include "control/pce/state/store.hpp"

namespace braid::pce {
namespace {

constexpr std::chrono::seconds kSavePause{1};

}  // namespace

void Planner::save_pending() {
    for (const auto& [key, booking] : bookings_) {
        if (booking.pending) {
            unsaved_.insert(key);
        }
    }
    save();
}

void Planner::unsave(Bookings::iterator position) {
    unsaved_.erase(position->first);
    if (std::exchange(position->second.is_stored, false)) {
        cancelled_.insert(position->first);
    }
}

// Routers get their paths whether or not this succeeds: a full disk must not hold up a repair.
void Planner::save() {
    if ((cancelled_.empty() && unsaved_.empty()) || now_ < save_again_at_.value_or(now_)) {
        return;
    }
    std::erase_if(unsaved_, [&](const BookingKey& key) { return !bookings_.at(key).answers; });
    try {
        Store::Transaction transaction(store_);
        for (const BookingKey& key : cancelled_) {
            store_.erase_booking(key);
        }
        for (const BookingKey& key : unsaved_) {
            store_.put_booking(key, bookings_.at(key), *network_);
        }
        transaction.commit();
    } catch (const StoreError& error) {
        if (!std::exchange(save_again_at_, now_ + kSavePause)) {
            spdlog::error("placements are not being stored, so a restart may move paths: {}",
                          error.what());
        }
        return;
    }
    if (std::exchange(save_again_at_, std::nullopt)) {
        spdlog::info("placements are stored again");
    }
    for (const BookingKey& key : std::exchange(unsaved_, {})) {
        bookings_.at(key).is_stored = true;
    }
    cancelled_.clear();
}

}  // namespace braid::pce
