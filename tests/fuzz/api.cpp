// Any bytes from a client of the API. The whole daemon runs on the main thread, from its own
// main(), and libFuzzer on another, so that it sees the coverage of the real socket and handlers.

#include <array>
#include <atomic>
#include <csignal>
#include <semaphore>
#include <thread>

#include <fmt/core.h>
#include <netinet/in.h>
#include <nlohmann/json.hpp>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/fuzz/inputs.hpp"

extern "C" {
int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const std::uint8_t*, std::size_t));
// The names that the linker's --wrap=main gives them.
int daemon_main(int argc, char** argv) asm("__real_main");
int fuzzer_main(int argc, char** argv) asm("__wrap_main");
}

namespace braid::fuzz {
namespace {

using namespace std::chrono_literals;

constexpr bool kIsPce = std::string_view(BRAID_FUZZ_DAEMON) == "braid-pce";

std::uint16_t free_port() {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    require(bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
                getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0,
            "no TCP port is free");
    close(probe);
    return ntohs(address.sin_port);
}

std::string write_config() {
    return scratch().copy(BRAID_FUZZ_DAEMON ".yaml",
                          kIsPce ? "listen: {port: " + std::to_string(free_port()) + "}\n" : "");
}

// Waits for a daemon that has yet to start. libFuzzer's own timer ends a wait that is too long.
int connect_to_daemon() {
    sockaddr_un address{.sun_family = AF_UNIX};
    scratch().path("api.sock").copy(address.sun_path, sizeof address.sun_path - 1);
    const int client = socket(AF_UNIX, SOCK_STREAM, 0);
    while (connect(client, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
        std::this_thread::sleep_for(10ms);
    }
    return client;
}

// All that the daemon says until it hangs up. An input is short enough for the socket's buffer.
std::string answers_to(std::string_view requests) {
    const int client = connect_to_daemon();
    send(client, requests.data(), requests.size(), MSG_NOSIGNAL);
    shutdown(client, SHUT_WR);
    std::string answers;
    std::array<char, 1 << 14> block{};
    for (ssize_t size = 0;
         (size = read(client, block.data(), block.size())) > 0 || (size < 0 && errno == EINTR);) {
        answers.append(block.data(), std::max<ssize_t>(size, 0));
    }
    close(client);
    return answers;
}

// "Content-Length: ?" gets the true length, or few mutations of a body would reach a handler.
std::string with_length(std::string request) {
    constexpr std::string_view kUnknownLength = "Content-Length: ?\r\n\r\n";
    if (const std::size_t at = request.find(kUnknownLength); at != std::string::npos) {
        request.replace(at + kUnknownLength.find('?'), 1,
                        std::to_string(request.size() - at - kUnknownLength.size()));
    }
    return request;
}

std::string granted(const std::string& method, const std::string& target) {
    const std::string answer = answers_to(method + ' ' + target + " HTTP/1.0\r\n\r\n");
    require(answer.starts_with("HTTP/1.1 200 "), (target + ": " + answer).c_str());
    return answer.substr(answer.find("\r\n\r\n"));
}

std::string as_segment(const nlohmann::json& name) {
    std::string segment = name.is_null() ? "" : "/";
    for (const unsigned char byte : name.is_null() ? "" : name.get<std::string>()) {
        segment += fmt::format("%{:02x}", byte);
    }
    return segment;
}

// What a PCE is given outlasts a reload.
void delete_entries() {
    const auto plan = nlohmann::json::parse(granted("GET", "/v1/plan"));
    for (const auto& policy : plan.at("policies")) {
        granted("DELETE",
                "/v1/policies" + as_segment(policy.at("name")) + as_segment(policy.at("headend")));
    }
    // A tree without an ingress can be named only when it is the last of its name.
    for (const bool has_ingress : {true, false}) {
        for (const auto& tree : plan.at("multicast")) {
            if (tree.at("ingress").is_null() != has_ingress) {
                granted("DELETE", "/v1/multicast" + as_segment(tree.at("name")) +
                                      as_segment(tree.at("ingress")));
            }
        }
    }
}

bool may_change(const std::string& requests) {
    return std::ranges::any_of(
        std::array{"PUT ", "DELETE ", "POST /v1/apply"},
        [&](const char* start) { return requests.find(start) != std::string::npos; });
}

int run(const std::uint8_t* data, std::size_t size) {
    std::string requests;
    for (const std::string_view piece : pieces_of(as_chars(data, size))) {
        requests += with_length(std::string(piece));
    }
    const std::string answers = answers_to(requests);
    const auto says = [&](const char* text) { return answers.find(text) != std::string::npos; };
    require(answers.empty() || answers.starts_with("HTTP/1.1 "), answers.c_str());
    require(!says("500 Internal Server Error\r\n"), answers.c_str());
    if (says("200 OK\r\n") && may_change(requests)) {
        // The next input meets the entries of the daemon's file.
        if (kIsPce) {
            delete_entries();
        }
        granted("POST", "/v1/reload");
    }
    return 0;
}

std::atomic<bool> is_fuzzer_done{false};
std::binary_semaphore daemon_has_ended{0};

// libFuzzer ends with exit(), which destroys its thread's own objects before any that the daemon
// uses. So the daemon stops first, as it does for an operator.
struct DaemonStopper {
    ~DaemonStopper() {
        is_fuzzer_done = true;
        kill(getpid(), SIGTERM);
        daemon_has_ended.acquire();
    }
};

}  // namespace
}  // namespace braid::fuzz

int fuzzer_main(int argc, char** argv) {
    using namespace braid::fuzz;
    std::array<std::string, 4> arguments{BRAID_FUZZ_DAEMON, "--log-level=error", "--config",
                                         write_config()};
    std::array<char*, arguments.size() + 1> pointers{};
    std::ranges::transform(arguments, pointers.begin(), [](std::string& a) { return a.data(); });

    // A router moves to the folder of its file.
    std::vector<std::string> paths(argc);
    for (int i = 1; i < argc; ++i) {
        if (argv[i][0] != '-') {
            paths[i] = std::filesystem::absolute(argv[i]);
            argv[i] = paths[i].data();
        }
    }

    std::thread([argc, argv]() mutable {
        answers_to("");
        const thread_local DaemonStopper stopper;
        LLVMFuzzerRunDriver(&argc, &argv, run);
    }).detach();

    // libFuzzer hears its timer only on its own thread.
    sigset_t alarm;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    pthread_sigmask(SIG_BLOCK, &alarm, nullptr);

    if (const int status = daemon_main(arguments.size(), pointers.data());
        status != 0 || !is_fuzzer_done) {
        std::fprintf(stderr, "the daemon has ended with status %d\n", status);
        std::_Exit(EXIT_FAILURE);
    }
    daemon_has_ended.release();
    for (;;) {
        pause();
    }
}
