#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <iostream>
#include <memory>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control/api/routes.hpp"
#include "control/cli/client.hpp"
#include "control/cli/files.hpp"
#include "control/cli/inspect/commands.hpp"
#include "control/cli/inspect/request_options.hpp"
#include "control/cli/table.hpp"

namespace braid::cli::inspect {
namespace {

volatile std::sig_atomic_t capture_socket = -1;

// The router then sends what it still holds, and the statistics. A second signal does not wait.
void finish_on_signals(int socket) {
    capture_socket = socket;
    for (const int signal : {SIGINT, SIGTERM}) {
        std::signal(signal, [](int number) {
            shutdown(capture_socket, SHUT_WR);
            std::signal(number, SIG_DFL);
        });
    }
    std::signal(SIGPIPE, SIG_IGN);
}

// Passes on whole pcapng blocks only, so that the file is sound however the capture ends.
class BlockWriter {
public:
    explicit BlockWriter(const std::string& file)
        : name_(file == "-" ? "standard output" : file),
          output_(file == "-"
                      ? dup(STDOUT_FILENO)
                      : open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
        if (output_.get() < 0) {
            throw std::system_error(errno, std::generic_category(), "cannot write " + name_);
        }
    }

    int descriptor() const { return output_.get(); }

    // Returns false once nobody reads them.
    bool add(std::string_view bytes) {
        constexpr std::uint32_t kStatistics = 5, kPacket = 6;
        constexpr std::size_t kLeastBlock = 12, kDropsInStatistics = 24;
        pending_ += bytes;
        std::size_t whole = 0;
        while (whole + kLeastBlock <= pending_.size()) {
            const std::size_t length =
                std::max<std::size_t>(at<std::uint32_t>(whole + 4), kLeastBlock);
            if (whole + length > pending_.size()) {
                break;
            }
            const auto type = at<std::uint32_t>(whole);
            packets += type == kPacket ? 1 : 0;
            if (type == kStatistics && length >= kDropsInStatistics + sizeof(std::uint64_t)) {
                dropped = at<std::uint64_t>(whole + kDropsInStatistics);
            }
            whole += length;
        }
        const bool is_read =
            write_all(output_.get(), std::string_view(pending_).substr(0, whole), name_);
        pending_.erase(0, whole);
        return is_read;
    }

    std::uint64_t packets = 0;
    std::optional<std::uint64_t> dropped;  // from the last block

private:
    template <typename Number>
    Number at(std::size_t offset) const {
        Number number{};
        std::memcpy(&number, &pending_[offset], sizeof number);
        return number;
    }

    std::string name_;
    api::Descriptor output_;
    std::string pending_;
};

// Returns false if the output's reader has gone.
bool copy_feed(int socket, BlockWriter& writer) {
    std::vector<char> buffer(256 << 10);
    while (!writer.dropped) {
        std::array watched{pollfd{socket, POLLIN}, pollfd{writer.descriptor(), 0}};
        if (poll(watched.data(), watched.size(), -1) < 0) {
            continue;
        }
        if (watched[1].revents != 0) {
            return false;
        }
        const ssize_t size = read(socket, buffer.data(), buffer.size());
        if (size <= 0) {
            throw std::runtime_error(fmt::format(
                "the router broke off after {} packets: it died, or was left unread for too long",
                writer.packets));
        }
        if (!writer.add({buffer.data(), std::size_t(size)})) {
            return false;
        }
    }
    return true;
}

// The words are the port, unless an option names it, then a filter. One may be a file's name.
nlohmann::ordered_json capture_request(nlohmann::ordered_json request,
                                       const std::vector<std::string>& words) {
    std::vector<std::string> filter;
    for (const std::string& word : words) {
        if (!request.contains("port")) {
            request["port"] = word;
        } else if (word.ends_with(".pcapng") || word.ends_with(".pcap")) {
            set_once(request, "output", word);
        } else {
            filter.push_back(word);
        }
    }
    if (!request.contains("port")) {
        throw UsageError("name the port to capture; `show ports` lists them");
    }
    if (!filter.empty()) {
        set_once(request, "filter", fmt::format("{}", fmt::join(filter, " ")));
    }
    if (const std::string time = request.value("duration", "");
        !time.empty() && time.find_first_not_of("0123456789.") == time.npos) {
        request["duration"] = time + 's';
    }
    return request;
}

void run_capture(const Options& options, const nlohmann::ordered_json& request,
                 const std::string& file) {
    if (file == "-" && isatty(STDOUT_FILENO) != 0) {
        throw UsageError("pcapng is not for a terminal: add -w FILE, or | tshark -r -");
    }
    // First, so that a refusal leaves the file alone.
    const Reply feed = open_feed(options, {"POST", "/v1/capture", api::serialize(request)});
    finish_on_signals(feed.rest->get());
    BlockWriter writer(file);
    if (!options.json) {
        std::cerr << printable("Capturing on " + request.at("port").get<std::string>()) << ".\n";
    }
    if (!writer.add(feed.body) || !copy_feed(feed.rest->get(), writer)) {
        return;
    }
    if (options.json) {
        (file == "-" ? std::cerr : std::cout)
            << nlohmann::ordered_json{{"packets", writer.packets}, {"dropped", *writer.dropped}}
            << '\n';
    } else {
        std::cerr << fmt::format("Captured {} packets, and dropped {}.\n", writer.packets,
                                 *writer.dropped);
    }
}

}  // namespace

void add_capture(CLI::App& app, const Options& options) {
    CLI::App* command = app.add_subcommand("capture", "Write a port's packets as pcapng");
    const CLI::Option* first = command->add_option("name", "The port");
    const CLI::Option* rest = command->add_option("expression", "A filter, as for tcpdump")
                                  ->expected(0, -1)
                                  ->allow_extra_args();
    command->footer(
        "Examples:\n"
        "    braidctl capture p1 -w p1.pcapng --count 100\n"
        "    braidctl capture ce --direction in udp port 53 | tshark -r -");
    const auto settings = std::make_shared<RequestOptions>(command);
    settings->add("-i,--port,--interface", "NAME", "In place of the name");
    settings->add("-w,-o,--output,--write,--file,--out", "FILE", "Standard output by default");
    settings->add("-Q,--direction", "TEXT", "Both by default")
        ->check(CLI::IsMember({"in", "out", "both", "rx", "tx"}, CLI::ignore_case));
    settings->add("-c,-n,--count,--packets", "N", "Stop after this many packets");
    settings->add("-d,--duration,--seconds", "TIME",
                  "Stop after this long: seconds, or with a unit");
    settings->add("--snap-length,--snaplen", "BYTES", "Keep only this much of each packet");
    settings->add("-f,--filter", "EXPRESSION", "In place of the expression");
    command->callback([&options, first, rest, settings] {
        std::vector<std::string> words = first->results();
        words.insert(words.end(), rest->results().begin(), rest->results().end());
        nlohmann::ordered_json request = capture_request(settings->body(), words);
        const std::string file = request.value("output", "-");
        request.erase("output");
        run_capture(options, request, file);
    });
}

}  // namespace braid::cli::inspect
