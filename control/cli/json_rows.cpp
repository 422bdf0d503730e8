#include "control/cli/json_rows.hpp"

#include "control/cli/json_view.hpp"

namespace braid::cli {
namespace {

bool is_opening(char byte) {
    return byte == '{' || byte == '[';
}

bool is_closing(char byte) {
    return byte == '}' || byte == ']';
}

bool is_blank(char byte) {
    return byte == '\n' || byte == ' ' || byte == '\r' || byte == '\t';
}

}  // namespace

void RowSplitter::feed(std::string_view bytes) {
    while (!bytes.empty()) {
        if (depth_ == 0 && (bytes.front() != '{' || is_whole_)) {
            pass_between_rows(bytes.front());
            bytes.remove_prefix(1);
            continue;
        }
        const std::size_t end = end_of_row(bytes);
        row_ += bytes.substr(0, end);
        bytes.remove_prefix(end);
        if (depth_ == 0) {
            visit_(row_);
            row_.clear();
            is_whole_ = !is_list_;
        }
    }
}

void RowSplitter::finish() const {
    if (!is_whole_) {
        throw NotJson();
    }
}

void RowSplitter::pass_between_rows(char byte) {
    const std::string_view expected = is_whole_ ? "" : (is_list_ ? ",]" : "[");
    if (!is_blank(byte) && expected.find(byte) == std::string_view::npos) {
        throw NotJson();
    }
    is_list_ |= byte == '[';
    is_whole_ |= byte == ']';
}

// Or else of the bytes.
std::size_t RowSplitter::end_of_row(std::string_view bytes) {
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        const char byte = bytes[at];
        if (is_in_string_) {
            is_in_string_ = is_escaped_ || byte != '"';
            is_escaped_ = !is_escaped_ && byte == '\\';
        } else if (byte == '"') {
            is_in_string_ = true;
        } else if (is_opening(byte)) {
            ++depth_;
        } else if (is_closing(byte) && --depth_ == 0) {
            return at + 1;
        }
    }
    return bytes.size();
}

void append_indented(std::string& text, std::string_view json, std::size_t depth) {
    std::size_t copied = 0;
    const auto copy_to = [&](std::size_t end) -> std::string& {
        const std::size_t start = std::exchange(copied, end);
        return text += json.substr(start, end - start);
    };
    const auto break_at = [&](std::size_t end) { (copy_to(end) += '\n').append(2 * depth, ' '); };
    for (std::size_t at = 0; at < json.size(); ++at) {
        if (json[at] == '"') {
            for (++at; json[at] != '"'; ++at) {
                at += json[at] == '\\' ? 1 : 0;
            }
        } else if (json[at] == ':') {
            copy_to(at + 1) += ' ';
        } else if (is_opening(json[at]) && is_closing(json[at + 1])) {
            ++at;
        } else if (is_opening(json[at]) || json[at] == ',') {
            depth += json[at] != ',' ? 1 : 0;
            break_at(at + 1);
        } else if (is_closing(json[at])) {
            --depth;
            break_at(at);
        }
    }
    copy_to(json.size());
}

}  // namespace braid::cli
