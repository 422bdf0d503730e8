#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "control/api/start_time.hpp"
#include "control/api/stream.hpp"
#include "control/model/lsp.hpp"

// Prometheus's text format, version 0.0.4.
namespace braid::api {

inline constexpr std::string_view kMetricsType = "text/plain; version=0.0.4; charset=utf-8";

// A value may be any bytes. Different values stay different.
class Labels {
public:
    Labels() = default;
    Labels(std::string_view name, std::string_view value) { add(name, value); }

    Labels& add(std::string_view name, std::string_view value);
    const std::string& text() const { return text_; }

private:
    std::string text_;
};

// For things whose names peers may repeat: the second of a name gets duplicate="2", and so on.
class DistinctLabels {
public:
    Labels operator()(Labels labels);

private:
    std::unordered_map<std::string, unsigned> uses_;
};

// Labels the paths of one candidate in turn. Those without an ID become 0, 0.2, 0.3 and so on.
class PathLabels {
public:
    explicit PathLabels(Labels candidate) : candidate_(std::move(candidate)) {}

    Labels next(model::PathId id);

private:
    Labels candidate_;
    unsigned without_id_ = 0;
};

// Takes the series of one metric.
class Metric {
public:
    Metric(std::string& text, std::string_view name) : text_(text), name_(name) {}

    void add(const Labels& labels, double value) const;
    void add(const Labels& labels, std::integral auto value) const {
        add_whole(labels, static_cast<std::uint64_t>(value));
    }
    std::string_view name() const { return name_; }

private:
    void add_whole(const Labels& labels, std::uint64_t value) const;
    void add_line(const Labels& labels, std::string_view value) const;

    std::string& text_;
    std::string_view name_;
};

// Counts things by their state, for a series each.
class StateTally {
public:
    void add(model::OperationalState state);
    void write(const Metric& metric) const;
    // For things of which being active says no more than being up.
    void write_up_and_down(const Metric& metric) const;

private:
    std::size_t down_ = 0;
    std::size_t up_ = 0;
    std::size_t active_ = 0;
};

// The answer to one scrape. A metric takes series only until the next one is begun.
class Scrape {
public:
    // It begins with what every daemon has.
    explicit Scrape(const StartTime& start_time);

    // Names must be literals, and help must need no escapes.
    Metric counter(std::string_view name, std::string_view help);
    Metric gauge(std::string_view name, std::string_view help);

    // For long lists: write(metric, item) is called for each item as the client reads.
    template <typename Item, typename Write>
    void add_later(const Metric& metric, const std::shared_ptr<const std::vector<Item>>& items,
                   Write write) {
        stream_.add(std::exchange(text_, {}));
        stream_.add(items->size(), [name = metric.name(), items, write = std::move(write)](
                                       std::string& text, std::size_t item) {
            write(Metric(text, name), (*items)[item]);
        });
    }

    Stream finish() &&;

private:
    Metric begin(std::string_view name, std::string_view type, std::string_view help);

    Stream stream_;
    std::string text_;  // follows what the stream has
};

}  // namespace braid::api
