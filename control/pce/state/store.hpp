#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "control/config/pce_config.hpp"
#include "control/pce/state/booking.hpp"
#include "control/pce/state/database.hpp"

namespace braid::pce {

// What a PCE must know again after a restart: what it was told through its API, and where it has
// put things. Without a file it keeps nothing. All that fails throws StoreError.
class Store {
public:
    static constexpr int kVersion = 1;

    enum class Kind : std::uint8_t { policy, tree };

    struct Entry {
        Kind kind = Kind::policy;
        std::string headend;  // empty for a tree whose ingress is to be found
        std::string name;
        std::string definition;
    };

    // All of its changes are on the disk when commit() returns, or else none.
    class Transaction {
    public:
        explicit Transaction(Store& store);
        Transaction(const Transaction&) = delete;
        Transaction& operator=(const Transaction&) = delete;
        ~Transaction();

        void commit();
        // For what an operator is told has been kept: it goes on into the file itself.
        void commit_to_file();

    private:
        Store& store_;
    };

    explicit Store(const std::optional<std::filesystem::path>& file);

    // Throws if the file has been removed, replaced or damaged since it was opened.
    void verify();

    // In the order in which they were first added.
    std::vector<Entry> entries();
    // `running` is the definition of the entry that it replaces or erases, if any. That finds the
    // entry even if its headend has been renamed since it was stored.
    void put_entry(const Entry& entry, const std::string& running);
    // Under any headend, if none is given. Returns whether there was one.
    bool erase_entry(Kind kind, const std::optional<std::string>& headend, const std::string& name,
                     const std::string& running);

    config::Topology with_link_changes(config::Topology topology);
    // `change` is a JSON object, and adds to the link's earlier ones. What is set back to the value
    // that the file gives is forgotten, so that the file has its say again.
    void put_link_change(const config::Link& of_file, const std::string& change);

    // Those whose links are all still there. Of each goal only the limits are known.
    std::vector<std::pair<BookingKey, Booking>> bookings(const Network& network);
    void put_booking(const BookingKey& key, const Booking& booking, const Network& network);
    void erase_booking(const BookingKey& key);

private:
    Database::Rows execute(const char* sql, std::initializer_list<std::string_view> values = {});

    std::optional<Database> database_;
};

}  // namespace braid::pce
