#include "control/router/pcc/intent.hpp"

namespace braid::router {

Intent intent_of(const config::Policy& policy) {
    const model::CandidatePath& path = policy.candidate;
    Intent intent{.control = policy.control,
                  .has_color = path.color.has_value(),
                  .awaits_answer = policy.control.request,
                  .delegates_as_written = policy.control.delegate,
                  .max_paths = policy.max_paths};
    if (path.bidirectional) {
        intent.group = path.bidirectional->group;
    }
    if (policy.control.request) {
        intent.as_written.emplace(path);
    }
    return intent;
}

Intent intent_of(const config::Multicast& entry) {
    Intent intent{.control = entry.control,
                  .egresses = entry.egresses,
                  .awaits_answer = entry.control.request,
                  .delegates_as_written = entry.control.delegate};
    if (entry.control.request) {
        intent.as_written.emplace(entry.tree);
    }
    return intent;
}

}  // namespace braid::router
