#pragma once

#include "control/pce/controller.hpp"

// What has no `name` in a file is named by its position, which an edit of something else can shift.
namespace braid::pce {

// Gives each such entry the name under which it runs. Returns whether any differs from its own.
bool keep_default_names(const Controller& controller, config::Entries& entries,
                        const Renumbering& renumbering);

// Throws api::Error if what the API has set on a link would pass to a parallel one.
void refuse_shifted_link_names(const Controller& controller, const config::PceConfig& next,
                               const Renumbering& renumbering);

}  // namespace braid::pce
