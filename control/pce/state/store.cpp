#include "control/pce/state/store.hpp"

#include <map>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/config/error.hpp"
#include "control/config/topology_json.hpp"
#include "control/pce/compute/sids.hpp"

namespace braid::pce {
namespace {

using Json = nlohmann::ordered_json;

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

std::string text_of(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

template <typename Values, typename Convert>
Json to_list(const Values& values, const Convert& convert) {
    Json list = Json::array();
    for (const auto& value : values) {
        list.push_back(convert(value));
    }
    return list;
}

// Links go by name, and arcs by their link and the node that they leave, since the file may have
// been edited by the time that a record is read.
class RecordWriter {
public:
    explicit RecordWriter(const Network& network) : network_(network) {}

    Json booking(const Booking& booking) const {
        const Placement& placement = booking.placement;
        Json record{{"digest", booking.digest},
                    {"problem", booking.problem},
                    {"suspects", links(booking.suspects.all)},
                    {"nearest", links(booking.suspects.nearest)},
                    {"displaced-by", links(booking.displaced_by)}};
        if (booking.pending) {
            record["pending"] = 1;
        }
        if (const auto* task = std::get_if<PathTask>(&*booking.goal)) {
            record["limits"] = {limits(task->limits), limits(task->far_limits)};
            record["forward"] = routes(placement.forward);
            record["reverse"] = routes(placement.reverse);
        } else {
            const auto& tree = std::get<TreeTask>(*booking.goal);
            record["limits"] = {tree.max_sets, tree.max_bits};
            record["tree"] = arcs(placement.tree);
            record["bandwidth"] = placement.tree_bandwidth;
            record["bits"] = placement.bits;
        }
        return record;
    }

private:
    static Json limits(const Limits& limits) {
        return {limits.paths,   limits.labels,     limits.weights,
                limits.backups, limits.hop_by_hop, limits.srv6};
    }
    Json links(const std::vector<LinkIndex>& links) const {
        return to_list(links, [&](LinkIndex link) { return network_.topology().links[link].name; });
    }
    Json arcs(const std::vector<Arc>& arcs) const {
        return to_list(arcs, [&](Arc arc) {
            return Json::array({network_.link(arc).name, network_.node(network_.tail(arc)).name});
        });
    }
    Json routes(const std::vector<Route>& routes) const {
        return to_list(routes, [&](const Route& route) {
            const model::Path& path = route.path;
            const auto opposite = [](const model::OppositePath& other) {
                return Json::array({other.id, other.node_co_routed, other.link_co_routed});
            };
            return Json{{"id", path.id},
                        {"weight", path.weight},
                        {"labels", path.labels},
                        {"backup", path.pure_backup},
                        {"backups", path.backups ? Json(*path.backups) : Json()},
                        {"opposites", to_list(path.opposites, opposite)},
                        {"arcs", arcs(route.arcs)},
                        {"bandwidth", route.bandwidth}};
        });
    }

    const Network& network_;
};

// Throws std::out_of_range for a link that is gone, and Json::exception for a damaged record.
class RecordReader {
public:
    explicit RecordReader(const Network& network) : network_(network) {
        for (Arc arc = 0; arc < network.arc_count(); ++arc) {
            links_[network.link(arc).name] = link_of(arc);
            arcs_[{network.link(arc).name, network.node(network.tail(arc)).name}] = arc;
        }
    }

    Booking booking(const Json& record) const {
        Booking booking{.digest = record.at("digest"),
                        .answers = true,
                        .pending = record.contains("pending"),
                        .problem = record.at("problem"),
                        .suspects = {links(record.at("suspects")), links(record.at("nearest"))},
                        .displaced_by = links(record.at("displaced-by"))};
        const Json& both = record.at("limits");
        if (record.contains("tree")) {
            booking.goal = TreeTask{.max_sets = both.at(0), .max_bits = both.at(1)};
            booking.placement.tree = arcs(record.at("tree"));
            record.at("bandwidth").get_to(booking.placement.tree_bandwidth);
            record.at("bits").get_to(booking.placement.bits);
        } else {
            const PathTask task{.limits = limits(both.at(0)), .far_limits = limits(both.at(1))};
            booking.goal = task;
            booking.placement.forward = routes(record.at("forward"), task.limits);
            booking.placement.reverse = routes(record.at("reverse"), task.far_limits);
        }
        return booking;
    }

private:
    static Limits limits(const Json& list) {
        const bool srv6 = list.size() > 5 && list.at(5).get<bool>();  // older records lack it
        return {list.at(0), list.at(1), list.at(2), list.at(3), list.at(4), srv6};
    }
    std::vector<LinkIndex> links(const Json& list) const {
        std::vector<LinkIndex> links;
        for (const Json& name : list) {
            links.push_back(links_.at(name));
        }
        return links;
    }
    std::vector<Arc> arcs(const Json& list) const {
        std::vector<Arc> arcs;
        for (const Json& arc : list) {
            arcs.push_back(arcs_.at({arc.at(0), arc.at(1)}));
        }
        return arcs;
    }
    // SRv6 SIDs are not stored: they follow from the arcs, and from what the file says now.
    std::vector<Route> routes(const Json& list, const Limits& headend) const {
        std::vector<Route> routes;
        for (const Json& record : list) {
            model::Path path{.id = record.at("id"),
                             .weight = record.at("weight"),
                             .pure_backup = record.at("backup")};
            record.at("labels").get_to(path.labels);
            if (!record.at("backups").is_null()) {
                record.at("backups").get_to(path.backups.emplace());
            }
            for (const Json& other : record.at("opposites")) {
                path.opposites.push_back({other.at(0), other.at(1), other.at(2)});
            }
            routes.push_back({std::move(path), arcs(record.at("arcs")), record.at("bandwidth")});
            if (headend.srv6) {
                routes.back().path.sids = shortest_sids(network_, routes.back().arcs);
            }
        }
        return routes;
    }

    const Network& network_;
    std::map<std::string, LinkIndex> links_;
    std::map<std::pair<std::string, std::string>, Arc> arcs_;
};

}  // namespace

// SRv6's keys are left out, since no record depends on them. So older state keeps its digest.
std::uint64_t digest_of(const config::Topology& topology) {
    Json json = config::topology_json(topology);
    for (Json& node : json["nodes"]) {
        for (const char* key : {"locator", "end-sid", "decap-sid", "srv6-msd"}) {
            node.erase(key);
        }
    }
    for (Json& link : json["links"]) {
        link.erase("end-x-sids");
    }
    return digest_of(text_of(json));
}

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
        const std::string alone = text_of(Json{{item.key(), item.value()}});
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
        execute("INSERT INTO links VALUES (?1, ?2)", {of_file.name, text_of(merged)});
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
                {key, text_of(RecordWriter(network).booking(booking))});
    }
}

void Store::erase_booking(const BookingKey& key) {
    execute("DELETE FROM bookings WHERE key = ?1", {key});
}

}  // namespace braid::pce
