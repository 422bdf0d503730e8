#include "control/config/scalars.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <optional>

#include <fmt/format.h>
#include <unistd.h>

namespace braid::config {
namespace {

constexpr std::chrono::hours kMaxDuration{24 * 365};
constexpr double kMaxRate = 1e18;
constexpr double kMaxExactWhole = 0x1p53;

std::string lower_case(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
    return lower;
}

[[noreturn]] void fail_as_not(const Value& value, std::string_view expected) {
    value.fail(fmt::format("{} is not {}", quote(value.text()), expected));
}

struct Quantity {
    double amount = 0;
    std::string unit;
};

std::optional<Quantity> to_quantity(std::string_view written) {
    std::string digits_and_unit(written);
    std::erase(digits_and_unit, '_');
    const std::string_view text = digits_and_unit;
    Quantity quantity;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), quantity.amount);
    if (error != std::errc{} || !std::isfinite(quantity.amount) || quantity.amount < 0) {
        return std::nullopt;
    }
    quantity.unit.assign(std::find_if(end, text.end(), [](char c) { return c != ' '; }),
                         text.end());
    return quantity;
}

struct Unit {
    std::string_view name;
    double scale;
};

std::optional<double> scale_of(std::string_view name, std::initializer_list<Unit> units) {
    const auto* unit = std::ranges::find(units, lower_case(name), &Unit::name);
    return unit == units.end() ? std::nullopt : std::optional(unit->scale);
}

}  // namespace

std::uint64_t to_number_within(const Value& value, std::uint64_t least, std::uint64_t most) {
    // Nearly every number is plain digits, and a file may hold millions.
    const std::string_view plain = value.text();
    std::uint64_t number = 0;
    if (const auto [end, error] = std::from_chars(plain.begin(), plain.end(), number);
        error == std::errc{} && end == plain.end() && number >= least && number <= most) {
        return number;
    }

    std::string text = lower_case(value.text());
    std::erase(text, '_');
    std::string_view digits = text;
    const bool negative = digits.starts_with('-');
    digits.remove_prefix(negative || digits.starts_with('+') ? 1 : 0);
    const bool hexadecimal = digits.starts_with("0x");
    digits.remove_prefix(hexadecimal ? 2 : 0);

    auto [end, error] =
        std::from_chars(digits.begin(), digits.end(), number, hexadecimal ? 16 : 10);
    // Programs that know only floating point write 1500.0 and 1e+06.
    if (!hexadecimal && end != digits.begin() && end != digits.end()) {
        double real = 0;
        const auto read = std::from_chars(digits.begin(), digits.end(), real);
        if (read.ec == std::errc{} && real == std::floor(real) && real < kMaxExactWhole) {
            number = static_cast<std::uint64_t>(real);
            end = read.ptr;
        }
    }
    if (digits.empty() || end != digits.end()) {
        fail_as_not(value, fmt::format("a whole number from {} to {}", least, most));
    }
    if (negative || error != std::errc{} || number < least || number > most) {
        value.fail(fmt::format("{} is out of range: {} to {}", quote(value.text()), least, most));
    }
    return number;
}

bool is_word(const Value& value, std::string_view word) {
    return lower_case(value.text()) == word;
}

bool to_bool(const Value& value) {
    const auto is = [&](std::string_view word) { return is_word(value, word); };
    if (is("true") || is("yes") || is("on")) {
        return true;
    }
    if (is("false") || is("no") || is("off")) {
        return false;
    }
    fail_as_not(value, "true or false");
}

std::size_t to_choice(const Value& value, std::initializer_list<std::string_view> choices) {
    const auto* choice = std::ranges::find(choices, lower_case(value.text()));
    if (choice == choices.end()) {
        fail_as_not(value, fmt::format("one of: {}", fmt::join(choices, ", ")));
    }
    return choice - choices.begin();
}

std::chrono::microseconds to_microseconds(const Value& value) {
    const auto quantity = to_quantity(value.text());
    if (quantity && quantity->amount == 0 && quantity->unit.empty()) {
        return {};
    }
    // The first µ is the micro sign, and the second the Greek letter.
    const auto scale = scale_of(quantity ? quantity->unit : "", {{"us", 1},
                                                                 {"µs", 1},
                                                                 {"μs", 1},
                                                                 {"usec", 1},
                                                                 {"ms", 1e3},
                                                                 {"msec", 1e3},
                                                                 {"s", 1e6},
                                                                 {"sec", 1e6},
                                                                 {"secs", 1e6},
                                                                 {"second", 1e6},
                                                                 {"seconds", 1e6},
                                                                 {"m", 60e6},
                                                                 {"min", 60e6},
                                                                 {"minute", 60e6},
                                                                 {"minutes", 60e6},
                                                                 {"h", 3600e6},
                                                                 {"hour", 3600e6},
                                                                 {"hours", 3600e6}});
    if (!scale) {
        fail_as_not(value, "a duration with a unit (us, ms, s, min or h), such as 50ms");
    }
    const std::chrono::duration<double, std::micro> duration(quantity->amount * *scale);
    if (duration > kMaxDuration) {
        value.fail(fmt::format("{} is out of range: 0s to {}h", quote(value.text()),
                               kMaxDuration.count()));
    }
    return std::chrono::round<std::chrono::microseconds>(duration);
}

std::chrono::milliseconds to_milliseconds(const Value& value) {
    return std::chrono::ceil<std::chrono::milliseconds>(to_microseconds(value));
}

std::uint64_t to_rate(const Value& value) {
    std::optional<double> scale;
    auto quantity = to_quantity(value.text());
    if (quantity) {
        // A capital B would mean bytes, unless the word is spelled out.
        std::string& unit = quantity->unit;
        if (lower_case(unit).find("bit") != std::string::npos) {
            unit = lower_case(unit);
        }
        for (const std::string_view bits :
             {"bps", "b/s", "b", "bE", "bit", "bits", "bit/s", "bits/s", "bit/sec", "bits/sec"}) {
            if (unit.ends_with(bits)) {
                unit.resize(unit.size() - bits.size());
                break;
            }
        }
        scale =
            scale_of(quantity->unit, {{"", 1}, {"k", 1e3}, {"m", 1e6}, {"g", 1e9}, {"t", 1e12}});
    }
    if (!scale || quantity->amount * *scale > kMaxRate) {
        fail_as_not(value, "a rate in bits a second, such as 10G or 400Mbps");
    }
    return std::llround(quantity->amount * *scale);
}

std::string to_text(const Value& value) {
    const std::string_view text = value.text();
    if (text.empty()) {
        value.fail("the value is empty");
    }
    if (std::ranges::any_of(text, [](unsigned char c) { return c < ' ' || c == 0x7f; })) {
        value.fail(quote(text) + " holds a control character");
    }
    return std::string(text);
}

std::string to_name(const Value& value) {
    if (value.text().size() > kMaxNameBytes) {
        value.fail(fmt::format("the name is longer than the limit of {} bytes", kMaxNameBytes));
    }
    return to_text(value);
}

std::filesystem::path to_path(const Value& value) {
    return std::filesystem::absolute(value.file()).parent_path() / to_text(value);
}

std::string to_readable_file(const Value& value) {
    std::string file = to_path(value);
    if (access(file.c_str(), R_OK) != 0) {
        value.fail(fmt::format("cannot read {}: {}", quote(value.text()), std::strerror(errno)));
    }
    return file;
}

model::IpAddress to_address(const Value& value) {
    const auto address = model::IpAddress::parse(value.text());
    if (!address) {
        fail_as_not(value, "an IPv4 or IPv6 address");
    }
    return *address;
}

model::IpAddress to_host_address(const Value& value) {
    const model::IpAddress address = to_address(value);
    if (address.is_multicast() || address.is_unspecified()) {
        fail_as_not(value, "a unicast address");
    }
    return address;
}

model::Prefix to_prefix(const Value& value) {
    const auto prefix = model::Prefix::parse(value.text());
    if (!prefix) {
        fail_as_not(value, "an address and prefix length, such as 192.0.2.0/24 or 2001:db8::/32");
    }
    return *prefix;
}

model::MacAddress to_mac(const Value& value) {
    const auto mac = model::MacAddress::parse(value.text());
    if (!mac) {
        fail_as_not(value, "a MAC address, such as 02:00:00:00:0a:01");
    }
    if (mac->is_group()) {
        value.fail(mac->to_string() + " is a group address; a unicast MAC is needed");
    }
    return *mac;
}

}  // namespace braid::config
