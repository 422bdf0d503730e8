#pragma once

#include <memory>
#include <string>

#include "control/cli/client.hpp"
#include "control/cli/json_rows.hpp"
#include "control/cli/json_view.hpp"

// Requests to a daemon, whose refusals become exceptions.
namespace braid::cli {

struct Options {
    std::string socket;  // empty: the default
    bool json = false;
    double timeout = 30;  // seconds
};

class Answer {
public:
    explicit Answer(std::string text) : text_(std::move(text)), root_(reader_->read(text_)) {}

    const std::string& text() const { return text_; }
    JsonView root() const { return root_; }
    // As `--json` prints it.
    std::string indented() const;

private:
    std::string text_;
    std::unique_ptr<JsonReader> reader_ = std::make_unique<JsonReader>();  // views point into it
    JsonView root_;
};

// These throw UsageError for any refusal.
Answer ask(const Options& options, const Request& request);
void ask_for_rows(const Options& options, const std::string& target, RowSplitter& rows);
Reply open_feed(const Options& options, Request request);
// This one does only for malformed input.
Answer change(const Options& options, const Request& request);

}  // namespace braid::cli
