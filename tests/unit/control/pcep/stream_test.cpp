#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

#include <gtest/gtest.h>

#include "control/pcep/convert/binding.hpp"
#include "control/pcep/convert/policy.hpp"
#include "control/pcep/convert/tree.hpp"
#include "control/pcep/framer.hpp"
#include "control/pcep/session.hpp"
#include "tests/unit/control/pcep/support.hpp"

namespace braid::pcep::testing {
namespace {

std::vector<Bytes> samples() {
    return {
        hex("20020004"),
        encoded(Message{MessageType::open}.add(
            OpenObject{30, 120, 1, own_capabilities(Role::pcc, {{8, 1}})})),
        frame(MessageType::initiate,
              "21100014 00000000 00000001 001c0004 00000001"
              "2010001c 00000009 00110004 676f6c64 00370007 00000000 05e24000 0410000c c0000201 "
              "c0000204"
              "2d100020 00000000 00000001 003d0004 00000003 003e0008 00010000 00000002 0710000c "
              "24080009 03e82000"
              "2d100014 00000000 00000002 003e0004 00000001 0710000c 24080009 03e83000"
              "2810003c 00000000 00060001 c0000201 001f0008 00000064 c0000204"
              "0039001c 0a000000 00000064 00000000 00000000 00000000 01010101 00000002"),
        frame(MessageType::update,
              "21100024 00000000 00000006 001c0004 000000fa 0101000c 00002020 c6336409 e8010101"
              "20100008 00001001 0710001c 3f180000 08 0000000000000002 00 000000000000000a 0000"),
    };
}

TEST(Stream, AnySplitGivesTheSameMessages) {
    std::mt19937 random(1);
    const std::vector<Bytes> pool = samples();
    for (const std::size_t longest_read : {1, 3, 50, 5000}) {
        std::vector<Bytes> messages;
        Bytes stream;
        for (int i = 0; i < 300; ++i) {
            const Bytes& message = messages.emplace_back(pool[random() % pool.size()]);
            stream.insert(stream.end(), message.begin(), message.end());
        }
        Framer framer;
        std::vector<Bytes> framed;
        for (std::span<const std::uint8_t> rest = stream; !rest.empty();) {
            const std::size_t size = std::min(rest.size(), 1 + random() % longest_read);
            framer.feed(rest.first(size));
            rest = rest.subspan(size);
            while (const auto next = framer.next()) {
                framed.emplace_back(next->begin(), next->end());
            }
        }
        EXPECT_EQ(framed, messages);
    }
}

TEST(Stream, ABadHeaderBreaksFraming) {
    for (const char* header : {"20020003", "40020004", "47455420"}) {
        Framer framer;
        framer.feed(hex(header));
        EXPECT_THROW(framer.next(), FramingError) << header;
    }
}

// Whether the entry reads as a policy or as a tree. Anything but an Error fails the test.
bool converts(const LspEntry& entry) {
    return code_thrown_by([&] {
               entry.check();
               if (entry.setup_type() == SetupType::bier_te) {
                   model::Tree tree;
                   read_tree(entry, {8, 1}, {}, tree);
               } else {
                   model::CandidatePath candidate;
                   const Locality headend;
                   read_paths(entry, {MultipathCapability{}}, &headend, candidate);
                   read_policy(entry, Role::pce, candidate);
                   requested_binding(*entry.lsp, {});
               }
           }) == ErrorCode{};
}

TEST(Stream, MutatedMessagesAreTakenOrRefusedByType) {
    std::mt19937 random(2);
    const std::vector<Bytes> pool = samples();
    int taken = 0;
    int refused = 0;
    int unframed = 0;
    for (int round = 0; round < 30000; ++round) {
        Bytes bytes = pool[1 + random() % (pool.size() - 1)];
        for (auto changes = 1 + random() % 3; changes > 0; --changes) {
            bytes[random() % bytes.size()] = random() >> random() % 32;
        }
        try {
            const Message message = decode(bytes);
            if (std::ranges::none_of(message.objects, [](const Object& object) {
                    return object.error.has_value();
                })) {
                const Bytes canonical = encoded(message);
                ASSERT_EQ(encoded(decode(canonical)), canonical) << round;
            }
            for (const LspEntry& entry : split_entries(message)) {
                ++(converts(entry) ? taken : refused);
            }
        } catch (const FramingError&) {
            ++unframed;
        }
    }
    EXPECT_GT(std::min({taken, refused, unframed}), 1000);
}

TEST(Stream, OtherImplementationsMessages) {
    const char* folder = std::getenv("BRAID_PCEP_CAPTURES");
    if (folder == nullptr || !std::filesystem::is_directory(folder)) {
        GTEST_SKIP() << "needs ../shared/data/pcep";
    }
    int opens = 0;
    for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
        if (file.path().extension() != ".bin") {
            continue;
        }
        SCOPED_TRACE(file.path());
        std::ifstream in(file.path(), std::ios::binary);
        Framer framer;
        framer.feed(Bytes(std::istreambuf_iterator<char>(in), {}));
        const Message message = decode(framer.next().value());
        if (message.type != MessageType::reply) {
            for (const Object& object : message.objects) {
                EXPECT_FALSE(object.error) << object.error->what();
            }
        }
        if (message.type == MessageType::open) {
            const Role role =
                file.path().parent_path().filename() == "frr-live" ? Role::pce : Role::pcc;
            Session session({role, {.capabilities = own_capabilities(role, {})}});
            session.start({});
            session.on_message(message, {});
            EXPECT_EQ(session.state(), Session::State::keep_wait);
            EXPECT_TRUE(session.peer_open().capabilities.speaks(SetupType::sr_mpls));
            ++opens;
        }
    }
    EXPECT_GT(opens, 0);
}

}  // namespace
}  // namespace braid::pcep::testing
