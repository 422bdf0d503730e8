#include "dataplane/runtime/capture_file.hpp"

#include <array>
#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>

#include <fmt/format.h>
#include <pcap/pcap.h>

namespace braid::runtime {

unsigned count_captured_packets(const std::string& file) {
    const auto failure = [&](std::string_view cause) {
        return std::runtime_error(fmt::format("cannot replay {:?}: {}", file, cause));
    };
    if (std::error_code ignored; std::filesystem::is_other(file, ignored)) {
        throw failure("it is not a regular file, and a worker cannot wait for it");
    }
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    const std::unique_ptr<pcap_t, decltype(&pcap_close)> capture(
        pcap_open_offline(file.c_str(), error.data()), pcap_close);
    if (capture == nullptr) {
        std::array<char, 2> magic{};
        std::ifstream(file, std::ios::binary).read(magic.data(), magic.size());
        throw failure(magic == std::array{'\x1f', '\x8b'} ? "it is compressed; gunzip it first"
                                                          : error.data());
    }
    if (const int link = pcap_datalink(capture.get()); link != DLT_EN10MB) {
        throw failure(fmt::format("its link type is {}, not Ethernet",
                                  pcap_datalink_val_to_description_or_dlt(link)));
    }

    pcap_pkthdr* header = nullptr;
    const u_char* bytes = nullptr;
    for (unsigned count = 0;; ++count) {
        const int result = pcap_next_ex(capture.get(), &header, &bytes);
        if (result == PCAP_ERROR_BREAK) {
            return count;
        }
        if (result != 1) {
            throw failure(fmt::format("packet {}: {}", count + 1, pcap_geterr(capture.get())));
        }
    }
}

}  // namespace braid::runtime
