#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "control/cli/json_table.hpp"

namespace braid::cli {

// What `show` takes; each is also a route under /v1/.
std::vector<std::string> view_names();

struct View;

// The rows of one view, as text for people.
class Page {
public:
    explicit Page(std::string_view view);

    void add(JsonView row);
    std::string finish() &&;

private:
    const View& view_;
    Table table_;
    std::string paragraphs_;
};

}  // namespace braid::cli
