#include "control/config/graphs/import.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>
#include <numeric>

#include <fmt/core.h>

#include "control/config/assignment.hpp"
#include "control/config/directory.hpp"
#include "control/config/error.hpp"
#include "control/config/graphs/attributes.hpp"
#include "control/model/rate.hpp"

namespace braid::config::graphs {
namespace {

constexpr double kEarthRadius = 6371;  // km
constexpr double kFiberDelay = 5;      // microseconds a km
constexpr double kMaxDelay = 3.6e9;
constexpr double kMaxCapacity = 1e18;
constexpr double kMaxMetric = UINT32_MAX;
constexpr double kFractionScale = 1000;
constexpr double kLeastLikelyCapacity = 1e6;

// In km along a great circle, if both are places on Earth.
std::optional<double> distance(const std::optional<Node::Position>& a,
                               const std::optional<Node::Position>& b) {
    for (const auto& place : {a, b}) {
        if (!place || std::abs(place->longitude) > 360 || std::abs(place->latitude) > 90) {
            return std::nullopt;
        }
    }
    constexpr double kRadians = std::numbers::pi / 180;
    const auto haversine = [](double degrees) { return (1 - std::cos(degrees * kRadians)) / 2; };
    const double across = std::cos(a->latitude * kRadians) * std::cos(b->latitude * kRadians);
    const double sum =
        haversine(a->latitude - b->latitude) + across * haversine(a->longitude - b->longitude);
    return 2 * kEarthRadius * std::asin(std::sqrt(std::min(sum, 1.0)));
}

// A link as its file has it.
struct Edge {
    NodeIndex a = 0;
    NodeIndex b = 0;
    std::string name;
    std::optional<double> metric;
    std::optional<double> capacity;
    std::optional<double> delay;
    bool capacity_is_from_label = false;
    bool delay_is_from_length = false;
};

class Importer {
public:
    Importer(const std::filesystem::path& file, const ImportSettings& settings)
        : file_(file), settings_(settings), graph_(read_graph(file)) {}

    Imported run() && {
        if (graph_.nodes.empty()) {
            throw Error(file_, 1, "the file has no nodes");
        }
        topology_.assumptions = graph_.assumptions;
        read_nodes();
        read_edges();
        if (graph_.directed) {
            pair_directions();
        }
        add_links();
        set_metrics();
        set_capacities();
        set_delays();
        std::vector<Traffic> demands = read_demands();
        return {std::move(topology_), std::move(demands)};
    }

private:
    void note(std::size_t count, std::string_view thing, std::string_view rest) {
        if (count > 0) {
            topology_.assumptions.push_back(
                fmt::format("{} {}{} {}", count, thing, count == 1 ? "" : "s", rest));
        }
    }

    void read_nodes() {
        FreshNames names;
        std::vector<NodeIndex> repeated;
        std::size_t unnamed = 0;
        for (const Element& element : graph_.nodes) {
            const Attributes attributes(element, file_);
            const NodeIndex index = topology_.nodes.size();
            Node node{.name = fit_name(attributes.text({"label", "name"})),
                      .file_id = attributes.text({"id"}),
                      .position = attributes.position()};
            unnamed += node.name.empty() ? 1 : 0;
            node.file_id = node.file_id.empty() ? std::to_string(index) : node.file_id;
            node.name = node.name.empty() ? fit_name(attributes.text({"id"})) : node.name;
            node.name = node.name.empty() ? node.file_id : node.name;
            if (const auto [first, fresh] = by_id_.emplace(node.file_id, index); !fresh) {
                attributes.fail(fmt::format("id: duplicate node {}; already used on line {}",
                                            quote(node.file_id), graph_.nodes[first->second].line));
            }
            if (!names.reserve(node.name)) {
                repeated.push_back(index);
            }
            coordinates_.push_back(attributes.coordinates());
            topology_.nodes.push_back(std::move(node));
        }
        for (const NodeIndex index : repeated) {
            topology_.nodes[index].name = names.make(topology_.nodes[index].name);
        }
        for (NodeIndex i = 0; i < topology_.nodes.size(); ++i) {
            by_id_.emplace(topology_.nodes[i].name, i);  // where it is no ID
        }
        note(unnamed, "node", "without a label: named by the file's ID");
        if (!repeated.empty()) {
            note(repeated.size(), "node",
                 "with a repeated name: numbered in the file's order, as in " +
                     quote(topology_.nodes[repeated.front()].name));
        }
    }

    NodeIndex end_of(const Attributes& attributes, std::string_view key) const {
        const std::string id = attributes.text({key});
        const auto found = by_id_.find(id);
        if (found == by_id_.end()) {
            attributes.fail(id.empty() ? fmt::format("{}: required, but missing", key)
                                       : fmt::format("{}: unknown node {}", key, quote(id)));
        }
        return found->second;
    }

    Edge read_edge(const Attributes& attributes) const {
        Edge edge{.a = end_of(attributes, "source"),
                  .b = end_of(attributes, "target"),
                  .name = fit_name(attributes.text({"name"})),
                  .metric = attributes.amount({"metric", "weight", "cost"}),
                  .capacity = attributes.capacity(settings_.capacity_unit.value_or(1)),
                  .delay = attributes.delay()};
        if (!edge.capacity) {
            edge.capacity = attributes.capacity_in_label();
            edge.capacity_is_from_label = edge.capacity.has_value();
        }
        auto length = attributes.amount({"dist", "distance", "length"});
        length = length ? length : distance(coordinates_[edge.a], coordinates_[edge.b]);
        if (!edge.delay && length) {
            edge.delay = *length * kFiberDelay;
            edge.delay_is_from_length = true;
        }
        if (edge.metric > kMaxMetric || edge.capacity > kMaxCapacity || edge.delay > kMaxDelay) {
            attributes.fail(
                "out of range: a metric has 32 bits, a capacity is at most 1e18, and a delay an "
                "hour");
        }
        return edge;
    }

    void read_edges() {
        for (const Element& element : graph_.edges) {
            edges_.push_back(read_edge(Attributes(element, file_)));
        }
        note(std::erase_if(edges_, [](const Edge& edge) { return edge.a == edge.b; }), "link",
             "from a node to itself: left out");
    }

    // Each edge joins the earliest one that runs the other way and is still alone.
    void pair_directions() {
        std::map<std::pair<NodeIndex, NodeIndex>, std::deque<std::size_t>> alone;
        std::vector<Edge> links;
        std::size_t unequal = 0;
        for (const Edge& edge : edges_) {
            std::deque<std::size_t>& opposites = alone[{edge.b, edge.a}];
            if (opposites.empty()) {
                alone[{edge.a, edge.b}].push_back(links.size());
                links.push_back(edge);
                continue;
            }
            Edge& link = links[opposites.front()];
            opposites.pop_front();
            unequal += link.metric != edge.metric || link.capacity != edge.capacity ||
                       link.delay != edge.delay;
            link.metric = std::max(link.metric, edge.metric);
            link.delay = std::max(link.delay, edge.delay);
            if (!link.capacity || (edge.capacity && edge.capacity < link.capacity)) {
                link.capacity = edge.capacity;
            }
        }
        const std::size_t pairs = edges_.size() - links.size();
        note(pairs, "pair", "of opposite edges: each taken as one link");
        note(links.size() - pairs, "directed edge", "without an opposite: taken to run both ways");
        note(unequal, "link",
             "with unequal directions: given the worse metric, capacity and delay");
        edges_ = std::move(links);
    }

    void add_links() {
        FreshNames names;
        std::set<std::pair<NodeIndex, NodeIndex>> joined;
        for (const Edge& edge : edges_) {
            topology_.links.push_back(
                {.name = edge.name.empty() ? "" : names.make(edge.name), .a = edge.a, .b = edge.b});
            joined.insert(std::minmax(edge.a, edge.b));
        }
        assign_link_names(topology_);
        note(edges_.size() - joined.size(), "parallel link", "beside others: kept apart");
    }

    std::size_t count_edges(const auto& predicate) const {
        return std::ranges::count_if(edges_, predicate);
    }

    // Rounding alone would make 0.6 and 1.4 equal.
    void set_metrics() {
        const std::size_t fractions = count_edges([](const Edge& edge) {
            return edge.metric && edge.metric != std::round(*edge.metric);
        });
        const bool scales = fractions > 0 && count_edges([](const Edge& edge) {
                                                 return edge.metric > kMaxMetric / kFractionScale;
                                             }) == 0;
        for (std::size_t i = 0; i < edges_.size(); ++i) {
            const double metric = edges_[i].metric.value_or(1) * (scales ? kFractionScale : 1);
            topology_.links[i].metric = std::max(std::llround(metric), 1LL);
        }
        note(count_edges([](const Edge& edge) { return !edge.metric; }), "link",
             "without a metric: given 1");
        note(count_edges([](const Edge& edge) { return edge.metric == 0; }), "link",
             "with a metric of 0: given 1");
        note(fractions, "link",
             scales ? "with a fractional metric: all metrics multiplied by 1000"
                    : "with a fractional metric: rounded");
    }

    void set_capacities() {
        for (std::size_t i = 0; i < edges_.size(); ++i) {
            const auto& given = edges_[i].capacity;
            topology_.links[i].capacity = given ? std::llround(*given) : settings_.default_capacity;
        }
        note(count_edges([](const Edge& edge) { return edge.capacity_is_from_label; }), "link",
             "with a speed only in a label: given that capacity");
        note(count_edges([](const Edge& edge) { return !edge.capacity; }), "link",
             settings_.default_capacity
                 ? fmt::format("without a capacity: given the default-capacity, {}",
                               model::rate_to_string(*settings_.default_capacity))
                 : "without a capacity: taken as unlimited, for want of a default-capacity");
        if (!settings_.capacity_unit) {
            note(count_edges([](const Edge& edge) {
                     return edge.capacity > 0 && edge.capacity < kLeastLikelyCapacity;
                 }),
                 "link",
                 "with a capacity below 1M: read as bits a second, for want of a capacity-unit");
        }
    }

    // A link with no delay at all would attract every path of least delay.
    void set_delays() {
        std::vector<double> known;
        for (const Edge& edge : edges_) {
            if (edge.delay) {
                known.push_back(*edge.delay);
            }
        }
        if (known.empty()) {
            note(edges_.size(), "link", "without a delay, a length or coordinates: given no delay");
            return;
        }
        std::ranges::sort(known);
        const double median = known[known.size() / 2];
        for (std::size_t i = 0; i < edges_.size(); ++i) {
            topology_.links[i].delay.emplace(std::llround(edges_[i].delay.value_or(median)));
        }
        note(count_edges([](const Edge& edge) { return edge.delay_is_from_length; }), "link",
             "without a delay: given 5 us for each km of length or between coordinates");
        note(edges_.size() - known.size(), "link",
             fmt::format("without a delay, a length or coordinates: given the median, {:.0f} us",
                         median));
    }

    std::vector<Traffic> read_demands() {
        std::vector<Traffic> demands;
        for (const Element& element : graph_.demands) {
            const Attributes attributes(element, file_);
            demands.push_back({end_of(attributes, "source"), end_of(attributes, "target"),
                               attributes.amount({"value", "demand", "bandwidth"}).value_or(0)});
        }
        note(std::erase_if(
                 demands,
                 [](const Traffic& each) { return each.amount == 0 || each.from == each.to; }),
             "demand", "for nothing, or from a node to itself: left out");
        return demands;
    }

    const std::filesystem::path& file_;
    const ImportSettings& settings_;
    const Graph graph_;
    Topology topology_;
    std::map<std::string, NodeIndex> by_id_;
    std::vector<std::optional<Node::Position>> coordinates_;
    std::vector<Edge> edges_;
};

}  // namespace

Imported import_topology(const std::filesystem::path& file, const ImportSettings& settings) {
    return Importer(file, settings).run();
}

void note_islands(Topology& topology) {
    std::vector<NodeIndex> leaders(topology.nodes.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader_of = [&](NodeIndex node) {
        while (leaders[node] != node) {
            node = leaders[node] = leaders[leaders[node]];
        }
        return node;
    };
    for (const Link& link : topology.links) {
        const NodeIndex leader = leader_of(link.b);
        leaders[leader_of(link.a)] = leader;
    }
    std::map<NodeIndex, std::size_t> sizes;
    std::size_t largest = 0;
    for (NodeIndex node = 0; node < leaders.size(); ++node) {
        largest = std::max(largest, ++sizes[leader_of(node)]);
    }
    if (sizes.size() > 1) {
        topology.assumptions.push_back(
            fmt::format("{} islands that no link joins: all kept; the largest has {} of {} nodes",
                        sizes.size(), largest, leaders.size()));
    }
}

}  // namespace braid::config::graphs
