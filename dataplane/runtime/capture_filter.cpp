#include "dataplane/runtime/capture_filter.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <string_view>
#include <utility>

#include <arpa/inet.h>
#include <fmt/format.h>
#include <pcap/pcap.h>

namespace braid::runtime {
namespace {

constexpr std::size_t kMaxFilterBytes = 1024;

constexpr std::string_view kFilterKeywords =
    " ah and arp broadcast dst esp ether geneve greater host icmp icmp6 icmp6code icmp6type "
    "icmpcode icmptype igmp ip ip6 len length less link llc mask mpls multicast net not or pim "
    "port portrange pppoed pppoes proto protochain rarp sctp src stp tcp tcpflags udp vlan vrrp "
    "tcp-ack tcp-cwr tcp-ece tcp-fin tcp-push tcp-rst tcp-syn tcp-urg "
    "icmp-echo icmp-echoreply icmp-paramprob icmp-redirect icmp-timxceed icmp-unreach "
    "icmp6-destinationunreach icmp6-echo icmp6-echoreply icmp6-neighboradvert "
    "icmp6-neighborsolicit icmp6-packettoobig icmp6-parameterproblem icmp6-redirect "
    "icmp6-routeradvert icmp6-routersolicit icmp6-timeexceeded ";

bool consists_of(std::string_view word, std::string_view letters) {
    return word.find_first_not_of(letters) == std::string_view::npos;
}

bool is_filter_number(std::string_view word) {
    if (word.starts_with("0x")) {
        return word.size() > 2 && consists_of(word.substr(2), "0123456789abcdefABCDEF");
    }
    return consists_of(word, "0123456789.") && std::ranges::count(word, '.') <= 3 &&
           !word.starts_with('.') && !word.ends_with('.') && word.find("..") == word.npos;
}

// Whether the scanner takes it for something other than a name. `before` is the word before it.
bool is_known_word(const std::string& word, std::string_view before) {
    if (before == "proto" || before == "protochain" || before == "port" || before == "portrange") {
        return true;  // names of these are in the machine's own lists
    }
    if (const std::size_t colon = word.find(':'); colon != word.npos) {
        in6_addr address{};
        const bool is_mac = std::ranges::count(word, ':') == 5 && word.size() == 17 &&
                            consists_of(word, "0123456789abcdefABCDEF:");
        return is_mac || inet_pton(AF_INET6, word.c_str(), &address) == 1 ||
               (is_known_word(word.substr(0, colon), before) &&  // as in ip[2:2]
                is_filter_number(word.substr(colon + 1)));
    }
    return is_filter_number(word) || kFilterKeywords.find(' ' + word + ' ') != kFilterKeywords.npos;
}

// libpcap would ask the DNS about a name, and the control thread must not wait for that.
void refuse_host_names(const std::string& expression) {
    std::string before, word;
    for (const unsigned char letter : expression + ' ') {
        if (std::isalnum(letter) != 0 || std::string_view("-_.:\\").find(letter) != word.npos) {
            word += static_cast<char>(letter);
        } else if (!word.empty()) {
            if (word != "-" && !is_known_word(word, before)) {
                throw std::invalid_argument(fmt::format(
                    "{:?} is no keyword, number or address, and names are not looked up", word));
            }
            before = std::exchange(word, "");
        }
    }
}

}  // namespace

CaptureFilter::CaptureFilter(const std::string& expression) {
    if (expression.empty()) {
        return;
    }
    if (expression.size() > kMaxFilterBytes) {
        throw std::invalid_argument(fmt::format("the limit is {} bytes", kMaxFilterBytes));
    }
    refuse_host_names(expression);
    const std::unique_ptr<pcap_t, void (*)(pcap_t*)> ethernet(
        pcap_open_dead(DLT_EN10MB, UINT16_MAX), pcap_close);
    program_.reset(new bpf_program{}, [](bpf_program* program) {
        pcap_freecode(program);
        delete program;
    });
    // Not optimized, since the optimizer's time has no bound.
    if (pcap_compile(ethernet.get(), program_.get(), expression.c_str(), 0, PCAP_NETMASK_UNKNOWN) !=
        0) {
        throw std::invalid_argument(pcap_geterr(ethernet.get()));
    }
    // A jump backwards, which `protochain` needs, would let one packet hold a worker for ever.
    if (std::ranges::any_of(std::span(program_->bf_insns, program_->bf_len), [](const auto& step) {
            return step.code == (BPF_JMP | BPF_JA) && static_cast<std::int32_t>(step.k) < 0;
        })) {
        throw std::invalid_argument("a filter may have no loop, and so no protochain");
    }
}

bool CaptureFilter::takes(std::span<const std::uint8_t> frame) const {
    return !program_ ||
           bpf_filter(program_->bf_insns, frame.data(), frame.size(), frame.size()) != 0;
}

}  // namespace braid::runtime
