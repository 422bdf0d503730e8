#pragma once

#include <deque>
#include <functional>
#include <string>

namespace braid::api {

// A long text that is written only as fast as a client takes it. So it never lies in memory whole,
// and the thread does its other work between slices.
class Stream {
public:
    // Appends the text of one item. It is called later, when the item may have gone.
    using WriteItem = std::function<void(std::string& text, std::size_t item)>;

    void add(std::string text);
    void add(std::size_t items, WriteItem write);

    bool is_done() const { return parts_.empty(); }
    // It may be empty even though more follows.
    std::string take_slice();

private:
    struct Part {
        std::size_t items;
        WriteItem write;
        std::size_t next = 0;
    };

    std::deque<Part> parts_;
};

}  // namespace braid::api
