#include "control/daemon/log_limiter.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::daemon {
namespace {

constexpr std::size_t kMaxKinds = 128;
constexpr std::size_t kMaxSubjectsOfKind = 1024;
constexpr int kWordsOfKind = 3;
constexpr std::chrono::seconds kTimeBetweenCounts{1};
constexpr std::string_view kOfSubject = "about it";
constexpr std::string_view kOfKind = "of this kind";

struct Topic {
    std::string_view subject;
    std::string kind;
};

// A quoted name is one word, whatever it holds.
std::size_t end_of_word(std::string_view text, std::size_t position) {
    for (bool is_quoted = false; position < text.size(); ++position) {
        if (text[position] == ' ' && !is_quoted) {
            return position;
        }
        is_quoted ^= text[position] == '"';
        position += is_quoted && text[position] == '\\' ? 1 : 0;
    }
    return text.size();
}

Topic topic_of(std::string_view text) {
    const auto is_letter = [](char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; };
    Topic topic{text, ""};
    int words = 0;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = end_of_word(text, start);
        std::string_view word = text.substr(start, end - start);
        if (word == "is") {
            topic.subject = text.substr(0, start);
            break;
        }
        const bool is_last = word.ends_with(':') && !word.ends_with("::");
        word.remove_suffix(is_last ? 1 : 0);
        if (std::ranges::all_of(word, is_letter) && words++ < kWordsOfKind) {
            topic.kind.append(word) += ' ';
        }
        start = is_last ? text.size() : end + 1;
    }
    return topic;
}

}  // namespace

void LogLimiter::offer(LogLine line, Time now) {
    const Topic topic = topic_of(line.text);
    Kind& kind = kinds_[kinds_.size() < kMaxKinds || kinds_.contains(topic.kind) ? topic.kind : ""];
    Subject* subject = follow(kind, std::hash<std::string_view>{}(topic.subject), now);
    if (subject == nullptr) {
        if (kind.others.count++ == 0) {
            kind.others_due = now + kTimeBetweenCounts;
        }
        kind.others.last = std::move(line);
        return;
    }
    subject->heard_of = now;
    if (subject->held.count == 0 && subject->allowance.has_any(now) && kind.prompt.has_any(now) &&
        write_(line)) {
        subject->allowance.take(now);
        kind.prompt.take(now);
        return;
    }
    if (subject->held.count++ == 0) {
        kind.waiting.push_back(subject);
    }
    subject->held.last = std::move(line);
}

// Null if there are too many subjects at once to take on another.
LogLimiter::Subject* LogLimiter::follow(Kind& kind, std::size_t subject, Time now) {
    if (const auto known = kind.subjects.find(subject); known != kind.subjects.end()) {
        return &known->second;
    }
    if (!kind.prompt.has_any(now) || kind.waiting.size() == kMaxSubjectsOfKind) {
        return nullptr;
    }
    if (kind.subjects.size() == kMaxSubjectsOfKind) {
        kind.subjects.erase(std::ranges::min_element(kind.subjects, {}, [](const auto& each) {
            return std::pair(each.second.held.count != 0, each.second.heard_of);
        }));
    }
    return &kind.subjects[subject];
}

void LogLimiter::release(Time now) {
    for (auto& [name, kind] : kinds_) {
        for (std::size_t left = kind.waiting.size(); left > 0 && kind.late.has_any(now); --left) {
            Subject* subject = kind.waiting.front();
            kind.waiting.pop_front();
            if (subject->allowance.has_any(now) && write_last(subject->held, kOfSubject)) {
                subject->allowance.take(now);
                kind.late.take(now);
            } else {
                kind.waiting.push_back(subject);
            }
        }
        if (now >= kind.others_due) {
            write_last(kind.others, kOfKind);
        }
    }
}

void LogLimiter::release_all() {
    for (auto& [name, kind] : kinds_) {
        std::erase_if(kind.waiting,
                      [this](Subject* subject) { return write_last(subject->held, kOfSubject); });
        write_last(kind.others, kOfKind);
    }
}

bool LogLimiter::holds_any() const {
    return std::ranges::any_of(kinds_, [](const auto& each) {
        return !each.second.waiting.empty() || each.second.others.count != 0;
    });
}

bool LogLimiter::write_last(Held& held, std::string_view which) {
    LogLine line = held.last;
    if (held.count > 1) {
        line.text += fmt::format(" (held back {} earlier line{} {})", held.count - 1,
                                 held.count > 2 ? "s" : "", which);
    }
    const bool is_written = held.count != 0 && write_(line);
    if (is_written) {
        held = {};
    }
    return is_written;
}

}  // namespace braid::daemon
