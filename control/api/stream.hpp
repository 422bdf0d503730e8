#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>

namespace braid::api {

// Bytes that come as things happen, for as long as a client wants them.
class Feed {
public:
    virtual ~Feed() = default;

    // Empty while there is nothing new.
    virtual std::string take() = 0;
    // Asks it to end soon, and properly.
    virtual void finish() = 0;
    virtual bool is_done() const = 0;
};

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
