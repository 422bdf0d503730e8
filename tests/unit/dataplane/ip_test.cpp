#include "dataplane/net/ip.hpp"

#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "dataplane/net/ip_lanes.hpp"

namespace braid::net {
namespace {

struct Sample {
    std::array<std::uint8_t, 96> bytes;
    std::uint32_t available;

    Ipv4Header& ip() { return header_at<Ipv4Header>(bytes.data()); }
    Ipv6Header& ipv6() { return header_at<Ipv6Header>(bytes.data()); }
};

// RFC 791 section 3.1.
std::uint16_t checksum_from_scratch(Sample sample) {
    sample.ip().checksum = Be16(0);
    std::uint32_t sum = 0;
    for (unsigned i = 0; i < sample.ip().header_length(); i += 2) {
        sum += sample.bytes[i] << 8 | sample.bytes[i + 1];
    }
    while (sum > 0xffff) {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    return ~sum;
}

Sample sound_sample(std::mt19937& random) {
    Sample sample{.available = 50};
    std::ranges::generate(sample.bytes, std::ref(random));
    Ipv4Header& ip = sample.ip();
    ip.version_and_length = 0x45;
    ip.total_length = Be16(20 + random() % 31);
    ip.fragment = Be16(std::array{0, 0x4000, 0x2000, 0x0001, 0x1000}[random() % 5]);
    ip.protocol = std::array{1, 6, 17, 33, 47, 132, 136}[random() % 7];
    ip.checksum = Be16(checksum_from_scratch(sample));
    return sample;
}

// Half of these have a header bit flipped, under a good checksum or a bad one.
Sample any_sample(std::mt19937& random) {
    Sample sample = sound_sample(random);
    if (random() % 2 == 0) {
        sample.bytes[random() % 20] ^= 1 << random() % 8;
        if (random() % 2 == 0) {
            sample.ip().checksum = Be16(checksum_from_scratch(sample));
        }
    }
    sample.available -= random() % 8 == 0 ? random() % 51 : 0;
    return sample;
}

// Random but for what would nearly always be wrong, and with the addresses that are special.
Sample any_ipv6_sample(std::mt19937& random) {
    const auto any_of = [&](std::initializer_list<unsigned> values) {
        return std::data(values)[random() % values.size()];
    };
    Sample sample{.available = any_of({90, 90, 90, 90, 60, 39})};
    std::ranges::generate(sample.bytes, std::ref(random));
    Ipv6Header& ip = sample.ipv6();
    sample.bytes[0] = any_of({6, 6, 6, 6, 6, 6, 4, 7}) << 4 | random() % 16;
    ip.payload_length = Be16(random() % 52);
    ip.next_header = any_of({0, 6, 6, 17, 17, 43, 44, 58, 60, 132});
    if (random() % 4 == 0) {
        ip.source = {};
        header_at<Be16>(ip.source.data()) = Be16(any_of({0, 0xfe7f, 0xfe80, 0xfebf, 0xff02}));
        ip.source[15] = random() % 3;
    }
    ip.destination[0] = any_of({0x20, 0x20, 0xfe, 0xff});
    return sample;
}

// One lane of an Inspection.
struct Verdict {
    bool is_usual, is_multicast, has_extension;
    std::uint32_t length, hash, outgoing_ttl, ttl_word;
};

class Inspecting : public testing::TestWithParam<VectorCode> {
protected:
    static constexpr std::uint32_t kSeed = 0x5eed1234;

    void SetUp() override {
        if (!cpu_supports(GetParam())) {
            GTEST_SKIP() << "this CPU has no " << name_of(GetParam());
        }
    }

    // Calls `check` with each sample that the vector code passes. At least a fifth must.
    static void check_usual(auto draw, auto inspect, auto check) {
        constexpr unsigned kRounds = 20'000;
        std::mt19937 random(1);
        unsigned usual_count = 0;
        for (unsigned round = 0; round < kRounds && !HasFailure(); ++round) {
            std::array<Sample, 16> samples;
            std::array<Verdict, 16> verdicts;
            std::ranges::generate(samples, [&] { return draw(random); });
            with_vectors(GetParam(), [&]<typename Lanes>(std::type_identity<Lanes>) {
                for (unsigned first = 0; first < samples.size(); first += kLaneCount<Lanes>) {
                    const Sample* group = &samples[first];
                    const auto all = inspect(
                        [&](unsigned lane) { return group[lane].bytes.data(); },
                        lanes_from<Lanes>([&](unsigned lane) { return group[lane].available; }));
                    for (unsigned lane = 0; lane < kLaneCount<Lanes>; ++lane) {
                        verdicts[first + lane] = {all.unusual[lane] >> 31 == 0,
                                                  all.is_multicast[lane] >> 31 != 0,
                                                  all.has_extension[lane] >> 31 != 0,
                                                  all.length[lane],
                                                  all.hash[lane],
                                                  all.outgoing_ttl[lane],
                                                  all.ttl_word[lane]};
                    }
                }
            });
            for (std::size_t i = 0; i < samples.size(); ++i) {
                if (verdicts[i].is_usual) {
                    ++usual_count;
                    check(samples[i], verdicts[i]);
                }
            }
        }
        EXPECT_GT(usual_count, kRounds * 16 / 5);
    }
};

TEST_P(Inspecting, PassesOnlyTheIpv4ThatThePlainCodePassesAndTreatsItAlike) {
    const auto inspect = [](auto locate, auto available) {
        return inspect_ipv4(kSeed, locate, available);
    };
    check_usual(any_sample, inspect, [](Sample& sample, const Verdict& verdict) {
        Ipv4Header& ip = sample.ip();
        ASSERT_TRUE(ip.fits(sample.available) && ip.has_good_checksum() && ip.ttl > 1 &&
                    !ip.has_martian_source() && ip.protocol != IPPROTO_IGMP);
        ASSERT_EQ(verdict.is_multicast, ip.is_multicast());
        ASSERT_EQ(verdict.length, ip.total_length.host());
        ASSERT_EQ(verdict.hash, hash_ipv4(kSeed, sample.bytes.data()));
        ip.decrement_ttl();
        ASSERT_EQ(verdict.outgoing_ttl, ip.ttl);
        ASSERT_EQ(verdict.ttl_word, load<std::uint32_t>(&ip.ttl));
    });
}

TEST_P(Inspecting, PassesOnlyTheIpv6ThatThePlainCodePassesAndTreatsItAlike) {
    const auto inspect = [](auto locate, auto available) {
        return inspect_ipv6(kSeed, locate, available);
    };
    check_usual(any_ipv6_sample, inspect, [](Sample& sample, const Verdict& verdict) {
        Ipv6Header& ip = sample.ipv6();
        ASSERT_TRUE(ip.fits(sample.available) && ip.hop_limit > 1 && !ip.has_martian_source() &&
                    !ip.is_link_multicast());
        ASSERT_EQ(verdict.is_multicast, ip.is_multicast());
        ASSERT_EQ(verdict.length, ip.total_length());
        ASSERT_EQ(verdict.has_extension,
                  ip.next_header == 0 || ip.next_header == 43 || ip.next_header == 60);
        ASSERT_TRUE(verdict.has_extension || verdict.hash == hash_ipv6(kSeed, sample.bytes.data()));
        ASSERT_EQ(verdict.outgoing_ttl, --ip.hop_limit);
        ASSERT_EQ(verdict.ttl_word, load<std::uint32_t>(&ip.payload_length));
    });
}

INSTANTIATE_TEST_SUITE_P(Vectors, Inspecting,
                         testing::Values(VectorCode::sse4, VectorCode::avx2, VectorCode::avx512),
                         [](const auto& info) { return name_of(info.param); });

TEST(Ipv4, ChangingTheTtlGivesTheChecksumOfAFreshSum) {
    std::mt19937 random(2);
    Sample sample = sound_sample(random);
    for (unsigned identification = 0; identification <= 0xffff; ++identification) {  // every sum
        sample.ip().identification = Be16(identification);
        sample.ip().ttl = 64;
        sample.ip().checksum = Be16(checksum_from_scratch(sample));
        Sample decremented = sample;
        decremented.ip().decrement_ttl();
        ASSERT_EQ(decremented.ip().ttl, 63);
        ASSERT_EQ(decremented.ip().checksum.host(), checksum_from_scratch(decremented));
        sample.ip().set_ttl(random());
        ASSERT_EQ(sample.ip().checksum.host(), checksum_from_scratch(sample));
    }
}

// Counting addresses and ports are what real traffic has, and what weak hashes fail on.
TEST(FlowHash, SpreadsCountingFlowsAndGivesEachSeedItsOwnChoice) {
    constexpr unsigned kFlows = 1 << 16;
    for (const unsigned field : {14, 18, 20, 22}) {  // two bytes of an address or a port
        std::mt19937 random(field);
        Sample sample = sound_sample(random);
        sample.ip().protocol = 17;
        sample.ip().fragment = Be16(0);
        sample.ip().total_length = Be16(50);
        std::array<unsigned, 16> choices_at_two_hops{};
        for (unsigned flow = 0; flow < kFlows; ++flow) {
            header_at<Be16>(&sample.bytes[field]) = Be16(flow);
            ++choices_at_two_hops[(hash_ipv4(0, sample.bytes.data()) >> 30) * 4 +
                                  (hash_ipv4(1, sample.bytes.data()) >> 30)];
        }
        for (const unsigned count : choices_at_two_hops) {
            EXPECT_NEAR(count, kFlows / 16.0, 250) << "byte " << field;
        }
    }
}

}  // namespace
}  // namespace braid::net
