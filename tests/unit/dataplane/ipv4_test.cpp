#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "dataplane/net/ip.hpp"
#include "dataplane/net/ipv4_lanes.hpp"

namespace braid::net {
namespace {

struct Sample {
    std::array<std::uint8_t, 96> bytes;
    std::uint32_t available;

    Ipv4Header& ip() { return header_at<Ipv4Header>(bytes.data()); }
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

class Inspecting : public testing::TestWithParam<VectorCode> {};

TEST_P(Inspecting, PassesOnlyWhatThePlainCodePassesAndHashesAlike) {
    if (!cpu_supports(GetParam())) {
        GTEST_SKIP() << "this CPU has no " << name_of(GetParam());
    }
    std::mt19937 random(1);
    unsigned usual_count = 0;
    for (int round = 0; round < 30'000; ++round) {
        std::array<Sample, 16> samples;
        std::array<std::uint32_t, 16> available, unusual, hashes;
        std::ranges::generate(samples, [&] { return any_sample(random); });
        std::ranges::transform(samples, available.begin(), &Sample::available);
        const std::uint32_t seed = random();
        with_vectors(GetParam(), [&]<typename Lanes>(std::type_identity<Lanes>) {
            for (unsigned first = 0; first < samples.size(); first += kLaneCount<Lanes>) {
                const auto result = inspect_ipv4(
                    seed, [&](unsigned lane) { return samples[first + lane].bytes.data(); },
                    load<Lanes>(&available[first]));
                store(&unusual[first], result.unusual);
                store(&hashes[first], result.hash);
            }
        });

        for (std::size_t i = 0; i < samples.size(); ++i) {
            if (const Ipv4Header& ip = samples[i].ip(); unusual[i] == 0) {
                ++usual_count;
                ASSERT_TRUE(ip.fits(available[i]) && ip.has_good_checksum() && ip.ttl > 1 &&
                            !ip.has_martian_source() && !ip.is_multicast());
                ASSERT_EQ(hashes[i], hash_ipv4(seed, samples[i].bytes.data()));
            }
        }
    }
    EXPECT_GT(usual_count, 30'000 * 16 / 3);
}

INSTANTIATE_TEST_SUITE_P(Ipv4, Inspecting,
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
