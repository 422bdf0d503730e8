#include "control/cli/top/rates.hpp"

#include <algorithm>

namespace braid::cli::top {
namespace {

constexpr double kBitsInByte = 8;

// A list of the earlier sample, by the number that identifies each row.
class EarlierRows {
public:
    EarlierRows(JsonView list, const char* key) : key_(key) {
        for (const JsonView row : list.items()) {
            rows_.emplace_back(row[key].count(), row);
        }
        std::ranges::sort(rows_, {}, &Row::first);
    }

    // Null if the row is new.
    JsonView find(JsonView row) const {
        const std::uint64_t id = row[key_].count();
        const auto found = std::ranges::lower_bound(rows_, id, {}, &Row::first);
        return found != rows_.end() && found->first == id ? found->second : JsonView();
    }

private:
    using Row = std::pair<std::uint64_t, JsonView>;

    const char* key_;
    std::vector<Row> rows_;
};

// A counter that is new, or lower than it was, has counted from 0.
auto growth(auto old, auto value) {
    return value >= old ? value - old : value;
}

class Interval {
public:
    // After a restart, all that the router has counted came in the time since.
    Interval(JsonView before, JsonView now)
        : before_(before["started"].number() == now["started"].number() ? before : JsonView()),
          now_(now),
          seconds_(growth(before_["uptime"].number(), now["uptime"].number())) {}

    Round round() const {
        Round round{now_["started"].number() + now_["uptime"].number(), seconds_};
        for (const auto& [before, port] : in_pairs("ports")) {
            round.ports.push_back({port, rate(before, port, "rx-packets", "rx-bytes"),
                                   rate(before, port, "tx-packets", "tx-bytes"),
                                   per_second(before, port, "rx-missed")});
        }
        for (const auto& [cause, count] : now_["drops"].members()) {
            round.drops.emplace_back(cause, per_second(before_["drops"], now_["drops"], cause));
        }
        for (const auto& [before, worker] : in_pairs("workers")) {
            // A round of the worker counts when it ends, though it may have begun before.
            const double busy =
                growth(before["busy-seconds"].number(), worker["busy-seconds"].number());
            round.workers.push_back({worker, std::min(busy / seconds_, 1.0)});
        }
        const EarlierRows policies(before_["policies"], "plsp-id");
        for (const JsonView policy : now_["policies"].items()) {
            round.policies.push_back(policy_rates(policies.find(policy), policy));
        }
        const EarlierRows trees(before_["multicast"], "plsp-id");
        for (const JsonView tree : now_["multicast"].items()) {
            round.trees.push_back({tree, rate(trees.find(tree), tree)});
        }
        return round;
    }

private:
    double per_second(JsonView before, JsonView now, std::string_view key) const {
        return growth(before[key].count(), now[key].count()) / seconds_;
    }

    Rate rate(JsonView before, JsonView now, const char* packets = "packets",
              const char* bytes = "bytes") const {
        return {per_second(before, now, packets), kBitsInByte * per_second(before, now, bytes)};
    }

    // For a list that only a restart can change.
    std::vector<std::pair<JsonView, JsonView>> in_pairs(const char* list) const {
        const std::vector<JsonView> earlier = before_[list].items();
        std::vector<std::pair<JsonView, JsonView>> pairs;
        for (const JsonView row : now_[list].items()) {
            pairs.emplace_back(pairs.size() < earlier.size() ? earlier[pairs.size()] : JsonView(),
                               row);
        }
        return pairs;
    }

    Round::Lsp policy_rates(JsonView before, JsonView row) const {
        const EarlierRows earlier(before["paths"], "serial");
        Round::Lsp policy{row};
        for (const JsonView path : row["paths"].items()) {
            policy.paths.push_back({path, rate(earlier.find(path), path)});
            policy.rate.packets += policy.paths.back().rate.packets;
            policy.rate.bits += policy.paths.back().rate.bits;
        }
        if (policy.rate.packets > 0) {
            for (Round::Path& path : policy.paths) {
                path.share = path.rate.packets / policy.rate.packets;
            }
        }
        return policy;
    }

    JsonView before_;
    JsonView now_;
    double seconds_;
};

}  // namespace

Round round_between(JsonView before, JsonView now) {
    return Interval(before, now).round();
}

}  // namespace braid::cli::top
