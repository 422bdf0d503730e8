#include "dataplane/runtime/memif_guard.hpp"

#include <mutex>

#include <dlfcn.h>
#include <rte_interrupts.h>

namespace braid::runtime {
namespace {

std::mutex hook_mutex;
std::function<void()> hook;

void set_hook(std::function<void()> next) {
    const std::lock_guard lock(hook_mutex);
    hook = std::move(next);
}

}  // namespace

MemifGuard::MemifGuard(std::function<void()> on_disconnect) {
    set_hook(std::move(on_disconnect));
}

MemifGuard::~MemifGuard() {
    set_hook(nullptr);
}

}  // namespace braid::runtime

// The driver offers no event, but memif_disconnect() calls this at just the right point. Defining
// it in the executable puts it ahead of the EAL's own.
extern "C" [[gnu::visibility("default")]] int rte_intr_callback_unregister(
    const rte_intr_handle* intr_handle, rte_intr_callback_fn cb, void* cb_arg) {
    static const auto original = reinterpret_cast<decltype(&rte_intr_callback_unregister)>(
        dlsym(RTLD_NEXT, "rte_intr_callback_unregister"));
    if (const std::lock_guard lock(braid::runtime::hook_mutex); braid::runtime::hook) {
        braid::runtime::hook();
    }
    return original(intr_handle, cb, cb_arg);
}
