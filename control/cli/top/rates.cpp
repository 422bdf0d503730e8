#include "control/cli/top/rates.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>

#include <nlohmann/json.hpp>

namespace braid::cli::top {
namespace {

constexpr double kBitsInByte = 8;

// The rows of a list in the earlier sample, by what identifies them.
class EarlierRows {
public:
    EarlierRows(const Json* holder, const char* list, const char* key) : key_(key) {
        if (holder != nullptr) {
            for (const Json& row : holder->at(list)) {
                rows_.emplace(row.at(key).dump(), &row);
            }
        }
    }

    // Null if the row is new.
    const Json* find(const Json& row) const {
        const auto found = rows_.find(row.at(key_).dump());
        return found != rows_.end() ? found->second : nullptr;
    }

private:
    const char* key_;
    std::unordered_map<std::string, const Json*> rows_;
};

Json copy_of(const Json& row, std::initializer_list<const char*> keys) {
    Json copy;
    for (const char* key : keys) {
        copy[key] = row.at(key);
    }
    return copy;
}

class Interval {
public:
    // After a restart, all that the router has counted came in the time since.
    Interval(const Json& before, const Json& now)
        : before_(before.at("started") == now.at("started") ? &before : nullptr),
          now_(now),
          seconds_(growth<double>(before_, now, "uptime")) {}

    Json rates() const {
        return {{"time", now_.at("started").get<double>() + now_.at("uptime").get<double>()},
                {"interval", seconds_},
                {"ports", ports()},
                {"drops", drops()},
                {"workers", workers()},
                {"policies", policies()},
                {"multicast", trees()}};
    }

private:
    // A counter that is new, or lower than it was, has counted from 0.
    template <typename Number>
    static Number growth(const Json* before, const Json& now, const std::string& key) {
        const auto value = now.at(key).get<Number>();
        const Number old = before != nullptr ? before->at(key).get<Number>() : 0;
        return value >= old ? value - old : value;
    }

    double rate(const Json* before, const Json& now, const std::string& key) const {
        return growth<std::uint64_t>(before, now, key) / seconds_;
    }

    void add_rates(Json& row, const Json* before, const Json& now,
                   const std::string& prefix = "") const {
        row[prefix + "pps"] = rate(before, now, prefix + "packets");
        row[prefix + "bps"] = kBitsInByte * rate(before, now, prefix + "bytes");
    }

    Json ports() const {
        const EarlierRows earlier(before_, "ports", "name");
        Json rows = Json::array();
        for (const Json& port : now_.at("ports")) {
            Json& row = rows.emplace_back(copy_of(port, {"name", "enabled", "up"}));
            add_rates(row, earlier.find(port), port, "rx-");
            add_rates(row, earlier.find(port), port, "tx-");
            row["rx-missed-pps"] = rate(earlier.find(port), port, "rx-missed");
        }
        return rows;
    }

    Json drops() const {
        const Json* earlier = before_ != nullptr ? &before_->at("drops") : nullptr;
        Json rates = Json::object();
        for (const auto& drop : now_.at("drops").items()) {
            rates[drop.key()] = rate(earlier, now_.at("drops"), drop.key());
        }
        return rates;
    }

    Json workers() const {
        Json rows = Json::array();
        for (const Json& worker : now_.at("workers")) {
            const Json* earlier =
                before_ != nullptr ? &before_->at("workers").at(rows.size()) : nullptr;
            // A round of the worker counts when it ends, though it may have begun before.
            const double load =
                std::min(growth<double>(earlier, worker, "busy-seconds") / seconds_, 1.0);
            rows.push_back({{"cpu", worker.at("cpu")}, {"load", load}});
        }
        return rows;
    }

    Json policy_rates(const Json* before, const Json& policy) const {
        const EarlierRows earlier(before, "paths", "serial");
        Json paths = Json::array();
        double pps = 0;
        double bps = 0;
        for (const Json& path : policy.at("paths")) {
            Json& row = paths.emplace_back(
                copy_of(path, {"id", "weight", "backup", "up", "active", "wanted-share"}));
            row["measured-share"] = nullptr;
            add_rates(row, earlier.find(path), path);
            pps += row["pps"].get<double>();
            bps += row["bps"].get<double>();
        }
        if (pps > 0) {
            for (Json& path : paths) {
                path["measured-share"] = path["pps"].get<double>() / pps;
            }
        }
        Json row = copy_of(policy, {"name", "color", "endpoint", "up", "active"});
        row["pps"] = pps;
        row["bps"] = bps;
        row["paths"] = std::move(paths);
        return row;
    }

    Json policies() const {
        const EarlierRows earlier(before_, "policies", "plsp-id");
        Json rows = Json::array();
        for (const Json& policy : now_.at("policies")) {
            rows.push_back(policy_rates(earlier.find(policy), policy));
        }
        return rows;
    }

    Json trees() const {
        const EarlierRows earlier(before_, "multicast", "plsp-id");
        Json rows = Json::array();
        for (const Json& tree : now_.at("multicast")) {
            add_rates(rows.emplace_back(copy_of(tree, {"name", "up"})), earlier.find(tree), tree);
        }
        return rows;
    }

    const Json* before_;
    const Json& now_;
    double seconds_;
};

}  // namespace

Json rates_between(const Json& before, const Json& now) {
    return Interval(before, now).rates();
}

}  // namespace braid::cli::top
