#include "dataplane/runtime/dpdk_log.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string_view>

#include <rte_log.h>
#include <spdlog/spdlog.h>

namespace braid::runtime {
namespace {

// DPDK reports these as errors, but they are the normal course of things here.
constexpr std::array<std::string_view, 5> kHarmless{
    "Failed to register mp action callback",  // there are no secondary processes
    "Error creating '",                       // so the runtime folder is not needed
    "No DPDK runtime directory",
    "Failed to connect socket",  // a memif client waits for its server
    "Failed to accept connection request on socket fd -1",
};

// DPDK's interrupt thread outlives main(), and must not log once the logger has been destroyed.
std::mutex logger_mutex;
spdlog::logger* logger = nullptr;

void set_logger(spdlog::logger* next) {
    const std::lock_guard lock(logger_mutex);
    logger = next;
}

ssize_t write_line(void* /*cookie*/, const char* text, std::size_t size) {
    std::string_view line(text, size);
    line = line.substr(0, line.find_last_not_of('\n') + 1);
    const bool is_harmless = std::ranges::any_of(
        kHarmless, [&](std::string_view known) { return line.find(known) != line.npos; });
    if (const std::lock_guard lock(logger_mutex); logger != nullptr) {
        logger->log(is_harmless ? spdlog::level::debug : spdlog::level::warn, "DPDK: {:?}", line);
    }
    return size;
}

}  // namespace

void capture_dpdk_log() {
    set_logger(spdlog::default_logger_raw());
    std::atexit([] { set_logger(nullptr); });
    rte_openlog_stream(fopencookie(nullptr, "w", {.write = write_line}));
}

}  // namespace braid::runtime
