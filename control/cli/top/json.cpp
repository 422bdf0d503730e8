#include "control/api/json_text.hpp"
#include "control/cli/top/formats.hpp"

namespace braid::cli::top {
namespace {

using api::JsonText;

void copy_fields(JsonText& json, JsonView row, std::initializer_list<const char*> keys) {
    for (const char* key : keys) {
        json.key(key).add_serialized(row[key].serialized());
    }
}

void put_rate(JsonText& json, const Rate& rate, const std::string& prefix = "") {
    json.put(prefix + "pps", rate.packets);
    json.put(prefix + "bps", rate.bits);
}

void put_policy(JsonText& json, const Round::Lsp& policy) {
    copy_fields(json, policy.row, {"name", "color", "endpoint", "up", "active"});
    put_rate(json, policy.rate);
    json.key("paths").objects(policy.paths, [&](const Round::Path& path) {
        copy_fields(json, path.row, {"id", "weight", "backup", "up", "active", "wanted-share"});
        json.put("measured-share", path.share);
        put_rate(json, path.rate);
    });
}

}  // namespace

std::string json_of(const Round& round) {
    std::string text = api::object_text([&](JsonText& json) {
        json.put("time", round.time);
        json.put("interval", round.seconds);
        json.key("ports").objects(round.ports, [&](const Round::Port& port) {
            copy_fields(json, port.row, {"name", "enabled", "up"});
            put_rate(json, port.received, "rx-");
            put_rate(json, port.sent, "tx-");
            json.put("rx-missed-pps", port.missed);
        });
        json.key("drops").object([&] {
            for (const auto& [cause, rate] : round.drops) {
                json.put(cause, rate);
            }
        });
        json.key("workers").objects(round.workers, [&](const Round::Worker& worker) {
            copy_fields(json, worker.row, {"cpu"});
            json.put("load", worker.load);
        });
        json.key("policies").objects(round.policies, [&](const Round::Lsp& policy) {
            put_policy(json, policy);
        });
        json.key("multicast").objects(round.trees, [&](const Round::Lsp& tree) {
            copy_fields(json, tree.row, {"name", "up"});
            put_rate(json, tree.rate);
        });
    });
    text += '\n';
    return text;
}

}  // namespace braid::cli::top
