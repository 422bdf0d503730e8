#include "control/pce/state/store.hpp"

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/api/routes.hpp"
#include "control/config/error.hpp"
#include "control/pce/state/record.hpp"

namespace braid::pce {
namespace {

constexpr std::string_view kApplicationId = "1112688964";  // "BRID"

constexpr std::array kSchema{
    R"(CREATE TABLE entries (kind TEXT NOT NULL, headend TEXT NOT NULL, name TEXT NOT NULL,
                             definition TEXT NOT NULL, UNIQUE (kind, name, headend)))",
    "CREATE TABLE links (name TEXT PRIMARY KEY, change TEXT NOT NULL)",
    "CREATE TABLE bookings (key TEXT PRIMARY KEY, record TEXT NOT NULL) WITHOUT ROWID",
    "PRAGMA application_id = 1112688964",
    "PRAGMA user_version = 1",
};

// SQLite checks its pages' structure, but not what they hold.
constexpr const char* kDamagedRecord =
    R"(SELECT name FROM entries WHERE NOT json_valid(definition) OR kind NOT IN ('policy', 'tree')
       UNION ALL SELECT name FROM links WHERE NOT json_valid(change)
       UNION ALL SELECT key FROM bookings WHERE NOT json_valid(record) LIMIT 1)";

std::string_view to_string(Store::Kind kind) {
    return kind == Store::Kind::policy ? "policy" : "tree";
}

}  // namespace

Store::Transaction::Transaction(Store& store) : store_(store) {
    store_.verify();
    store_.execute("BEGIN IMMEDIATE");
}

void Store::Transaction::commit() {
    if (store_.database_) {
        store_.database_->commit();
    }
}

void Store::Transaction::commit_to_file() {
    commit();
    if (store_.database_) {
        store_.database_->checkpoint();
    }
}

Store::Transaction::~Transaction() {
    if (store_.database_) {
        store_.database_->roll_back();
    }
}

// Nothing is written to a file before it is known to be one of ours, and sound.
Store::Store(const std::optional<std::filesystem::path>& file) {
    if (!file) {
        return;
    }
    database_.emplace(*file);
    const auto value = [&](const char* sql) { return execute(sql).at(0).at(0); };
    const bool is_new = value("SELECT count(*) FROM sqlite_schema") == "0";
    if (value("PRAGMA application_id") != (is_new ? "0" : kApplicationId)) {
        database_->fail("it is another program's database");
    }
    if (const std::string version = value("PRAGMA user_version");
        version != std::to_string(is_new ? 0 : kVersion)) {
        database_->fail(fmt::format("its schema has version {}, and this release reads only {}",
                                    version, kVersion));
    }
    database_->check_integrity();
    if (!is_new) {
        for (const auto& row : execute(kDamagedRecord)) {
            database_->fail(fmt::format("it is damaged, in the record of {:?}", row[0]));
        }
    }
    database_->trust();
    execute("PRAGMA journal_mode = WAL");
    execute("PRAGMA synchronous = FULL");
    if (is_new) {
        Transaction transaction(*this);
        for (const char* statement : kSchema) {
            execute(statement);
        }
        transaction.commit();
        spdlog::warn("the state file {} is new or was empty, so nothing is restored",
                     file->string());
    }
    database_->checkpoint();
    verify();  // to know the file and its log by
}

void Store::verify() {
    if (database_) {
        database_->verify();
    }
}

Database::Rows Store::execute(const char* sql, std::initializer_list<std::string_view> values) {
    return database_ ? database_->execute(sql, values) : Database::Rows{};
}

std::vector<Store::Entry> Store::entries() {
    std::vector<Entry> entries;
    for (auto& row :
         execute("SELECT kind, headend, name, definition FROM entries ORDER BY rowid")) {
        entries.push_back({row[0] == to_string(Kind::policy) ? Kind::policy : Kind::tree,
                           std::move(row[1]), std::move(row[2]), std::move(row[3])});
    }
    return entries;
}

void Store::put_entry(const Entry& entry, const std::string& running) {
    execute(R"(UPDATE OR REPLACE entries SET headend = ?2
                   WHERE kind = ?1 AND name = ?3 AND definition = ?4)",
            {to_string(entry.kind), entry.headend, entry.name, running});
    execute("INSERT INTO entries VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET definition = ?4",
            {to_string(entry.kind), entry.headend, entry.name, entry.definition});
}

bool Store::erase_entry(Kind kind, const std::optional<std::string>& headend,
                        const std::string& name, const std::string& running) {
    Transaction transaction(*this);
    const auto erased =
        execute(R"(DELETE FROM entries WHERE kind = ?1 AND name = ?2
                       AND (?3 = 'any' OR headend = ?4 OR definition = ?5) RETURNING 1)",
                {to_string(kind), name, headend ? "one" : "any", headend.value_or(""), running});
    transaction.commit_to_file();
    return !erased.empty();
}

config::Topology Store::with_link_changes(config::Topology topology) {
    for (const auto& row : execute("SELECT name, change FROM links")) {
        const auto link = std::ranges::find(topology.links, row[0], &config::Link::name);
        if (link == topology.links.end()) {
            continue;
        }
        try {
            *link = config::read_link_change(row[1], *link);
        } catch (const config::Error& error) {
            database_->fail(fmt::format("link {:?}: {}", row[0], error.what()));
        }
        spdlog::info("link {:?} keeps what the API set: {}", row[0], row[1]);
    }
    return topology;
}

void Store::put_link_change(const config::Link& of_file, const std::string& change) {
    Transaction transaction(*this);
    Json merged = Json::object();
    for (const auto& row :
         execute("DELETE FROM links WHERE name = ?1 RETURNING change", {of_file.name})) {
        merged = Json::parse(row[0]);
    }
    const Json request = Json::parse(change);
    for (const auto& item : request.items()) {
        const std::string alone = api::serialize(Json{{item.key(), item.value()}});
        const bool is_set_back =
            merged.value(item.key(), item.value()) != item.value() &&
            config::has_same_attributes(config::read_link_change(alone, of_file), of_file);
        if (is_set_back) {
            merged.erase(item.key());
        } else {
            merged[item.key()] = item.value();
        }
    }
    if (!merged.empty()) {
        execute("INSERT INTO links VALUES (?1, ?2)", {of_file.name, api::serialize(merged)});
    }
    transaction.commit_to_file();
}

std::vector<std::pair<BookingKey, Booking>> Store::bookings(const Network& network) {
    const RecordReader reader(network);
    std::vector<std::pair<BookingKey, Booking>> bookings;
    std::vector<BookingKey> outdated;
    for (const auto& row : execute("SELECT key, record FROM bookings")) {
        try {
            bookings.emplace_back(row[0], reader.booking(Json::parse(row[1])));
        } catch (const std::out_of_range&) {
            outdated.push_back(row[0]);
        } catch (const Json::exception& error) {
            database_->fail(fmt::format("the record of {} is damaged: {}", row[0], error.what()));
        }
    }
    try {
        for (const BookingKey& key : outdated) {
            erase_booking(key);
        }
    } catch (const StoreError& error) {
        spdlog::warn("placements over links that are gone stay stored: {}", error.what());
    }
    return bookings;
}

void Store::put_booking(const BookingKey& key, const Booking& booking, const Network& network) {
    if (database_) {
        execute("INSERT OR REPLACE INTO bookings VALUES (?1, ?2)",
                {key, api::serialize(RecordWriter(network).booking(booking))});
    }
}

void Store::erase_booking(const BookingKey& key) {
    execute("DELETE FROM bookings WHERE key = ?1", {key});
}

}  // namespace braid::pce
