#include "control/api/metrics.hpp"

#include <boost/locale/utf.hpp>
#include <fmt/format.h>

namespace braid::api {
namespace {

constexpr char32_t kReplacementCharacter = 0xfffd;

bool is_plain_text(char32_t code) {
    const bool is_control = code < ' ' || (code >= 0x7f && code < 0xa0);
    return boost::locale::utf::is_valid_codepoint(code) && !is_control &&
           code != kReplacementCharacter;
}

// The format has escapes for three characters alone. Any other byte that is not plain text becomes
// U+FFFD and two hexadecimal digits.
void append_label_value(std::string& text, std::string_view value) {
    while (!value.empty()) {
        const char* end = value.data();
        const char32_t code =
            boost::locale::utf::utf_traits<char>::decode(end, value.data() + value.size());
        std::size_t length = 1;
        if (code == '\\' || code == '"' || code == '\n') {
            text += {'\\', code == '\n' ? 'n' : value.front()};
        } else if (is_plain_text(code)) {
            length = end - value.data();
            text += value.substr(0, length);
        } else {
            text += fmt::format("\ufffd{:02x}", static_cast<std::uint8_t>(value.front()));
        }
        value.remove_prefix(length);
    }
}

}  // namespace

Labels& Labels::add(std::string_view name, std::string_view value) {
    text_.append(text_.empty() ? "" : ",").append(name).append("=\"");
    append_label_value(text_, value);
    text_ += '"';
    return *this;
}

Labels PathLabels::next(model::PathId id) {
    const bool is_repeat = id == 0 && ++without_id_ > 1;
    Labels labels = candidate_;
    labels.add("path", is_repeat ? fmt::format("0.{}", without_id_) : std::to_string(id));
    return labels;
}

Labels DistinctLabels::operator()(Labels labels) {
    if (const unsigned uses = ++uses_[labels.text()]; uses > 1) {
        labels.add("duplicate", std::to_string(uses));
    }
    return labels;
}

void Metric::add(const Labels& labels, double value) const {
    add_line(labels, fmt::to_string(value));
}

void Metric::add_whole(const Labels& labels, std::uint64_t value) const {
    add_line(labels, fmt::format_int(value).c_str());
}

void Metric::add_line(const Labels& labels, std::string_view value) const {
    text_ += name_;
    if (!labels.text().empty()) {
        text_.append("{").append(labels.text()).append("}");
    }
    text_.append(" ").append(value).append("\n");
}

void StateTally::add(model::OperationalState state) {
    using model::OperationalState;
    ++(state == OperationalState::active ? active_ : (state == OperationalState::up ? up_ : down_));
}

void StateTally::write(const Metric& metric) const {
    metric.add({"state", "active"}, active_);
    metric.add({"state", "up"}, up_);
    metric.add({"state", "down"}, down_);
}

void StateTally::write_up_and_down(const Metric& metric) const {
    metric.add({"state", "up"}, up_ + active_);
    metric.add({"state", "down"}, down_);
}

Scrape::Scrape(const StartTime& start_time) {
    gauge("braid_build_info", "Always 1, with the daemon's version as a label.")
        .add({"version", BRAID_VERSION}, 1);
    gauge("braid_start_time_seconds", "When the daemon started, in Unix time.")
        .add({}, start_time.unix_seconds);
}

Metric Scrape::counter(std::string_view name, std::string_view help) {
    return begin(name, "counter", help);
}

Metric Scrape::gauge(std::string_view name, std::string_view help) {
    return begin(name, "gauge", help);
}

Metric Scrape::begin(std::string_view name, std::string_view type, std::string_view help) {
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
    return {text_, name};
}

Stream Scrape::finish() && {
    stream_.add(std::move(text_));
    return std::move(stream_);
}

}  // namespace braid::api
