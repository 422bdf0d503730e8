#pragma once

#include <functional>
#include <string>
#include <string_view>

// Passes over a daemon's compact JSON that build no tree.
namespace braid::cli {

// Cuts an answer into rows as it arrives, so that they are read while the daemon writes the next.
// The rows of a list are its objects. Any other answer is one row.
class RowSplitter {
public:
    using Visit = std::function<void(std::string_view row)>;

    explicit RowSplitter(Visit visit) : visit_(std::move(visit)) {}

    // Both throw NotJson.
    void feed(std::string_view bytes);
    void finish() const;

    bool is_list() const { return is_list_; }

private:
    void pass_between_rows(char byte);
    std::size_t end_of_row(std::string_view bytes);

    Visit visit_;
    std::string row_;        // as far as it has come
    std::size_t depth_ = 0;  // within that
    bool is_in_string_ = false;
    bool is_escaped_ = false;
    bool is_list_ = false;
    bool is_whole_ = false;
};

// Appends sound JSON with a line for each member, as if it stood `depth` levels deep.
void append_indented(std::string& text, std::string_view json, std::size_t depth = 0);

}  // namespace braid::cli
