#include "tests/fuzz/packet_worker.hpp"

#include <rte_ethdev.h>
#include <sanitizer/asan_interface.h>

#include "tests/fuzz/require.hpp"

namespace braid::fuzz {
namespace {

constexpr runtime::BufferPool::Shape kPoolShape{.count = 2048, .data_room = 2304};
constexpr unsigned kFewBuffers = 3;

// What the null ports have been given.
struct Wire {
    HandWorker::Sent sent;
    bool is_full = false;
} wire;

std::uint16_t record(std::uint16_t device, std::uint16_t /*queue*/, rte_mbuf** mbufs,
                     std::uint16_t count, void* /*argument*/) {
    if (wire.is_full) {
        return 0;
    }
    for (const rte_mbuf* mbuf : std::span(mbufs, count)) {
        const char* fault = nullptr;
        const bool is_sound = rte_mbuf_check(mbuf, 1, &fault) == 0;
        require(is_sound, fault);
        std::string& frame = wire.sent.emplace_back(device, "").second;
        for (const rte_mbuf* segment = mbuf; segment != nullptr; segment = segment->next) {
            frame.append(rte_pktmbuf_mtod(segment, const char*), segment->data_len);
        }
    }
    return count;
}

// ASan knows nothing of a pool. Each mbuf's header starts with padding, which lies just beyond the
// buffer of the mbuf before it.
void poison_padding(rte_mempool* pool, void* /*argument*/, void* mbuf, unsigned /*index*/) {
    ASAN_POISON_MEMORY_REGION(static_cast<char*>(mbuf) - pool->header_size,
                              pool->header_size - sizeof(rte_mempool_objhdr));
}

}  // namespace

HandWorker::HandWorker(runtime::Dataplane& dataplane, const runtime::Settings& settings,
                       net::VectorCode code)
    : settings_(settings), pool_(tables::kMaxWorkers + static_cast<unsigned>(code), kPoolShape) {
    rte_mempool_obj_iter(pool_.get(), poison_padding, nullptr);
    std::vector<stages::EgressPort> ports;
    // The devices are numbered as the ports are.
    for (std::size_t id = 0; id < settings.ports.size(); ++id) {
        ports.push_back({.device = static_cast<std::uint16_t>(id),
                         .is_open = &is_open_,
                         .mac = settings.ports[id].mac.value(),
                         .takes_chains = id % 2 == 1});
        if (code == net::VectorCode::sse4) {
            require(rte_eth_add_tx_callback(id, 0, record, nullptr) != nullptr, "no callback");
        }
    }
    context_ = std::make_unique<stages::Context>(
        dataplane.tables(),
        stages::Context::Settings{.hash_seed = settings.hash_seed,
                                  .vector_code = code,
                                  .pool = pool_.get(),
                                  .rates = settings.control_rates,
                                  .channels = {&dataplane.channel(host::Lane::control),
                                               &dataplane.channel(host::Lane::liveness)}},
        ports);
}

// Around the frame lie bytes that differ between workers, so that one which leaves shows.
void HandWorker::arrive(const router::Bytes& frame, rte_mbuf* mbuf) const {
    std::memset(mbuf->buf_addr, context_->vector_code == net::VectorCode::sse4 ? 0x00 : 0xff,
                mbuf->buf_len);
    const std::size_t size = std::min<std::size_t>(frame.size(), rte_pktmbuf_tailroom(mbuf));
    std::copy_n(frame.begin(), size, rte_pktmbuf_append(mbuf, size));
}

HandWorker::Sent HandWorker::receive(const std::vector<router::Bytes>& frames,
                                     const Conditions& conditions) {
    auto& mbufs = context_->burst.mbufs;
    require(rte_pktmbuf_alloc_bulk(pool_.get(), mbufs.data(), frames.size()) == 0, "no buffers");
    for (std::size_t slot = 0; slot < frames.size(); ++slot) {
        arrive(frames[slot], mbufs[slot]);
    }
    std::vector<void*> hoard(
        conditions.has_few_buffers ? kPoolShape.count - frames.size() - kFewBuffers : 0);
    require(hoard.empty() || rte_mempool_get_bulk(pool_.get(), hoard.data(), hoard.size()) == 0,
            "no hoard");
    wire.is_full = conditions.has_full_ports;

    const runtime::PortSettings& port = settings_.ports[conditions.port];
    stages::run_stages(*context_, conditions.port, frames.size(),
                       {port.mac.value(), port.promiscuous.value_or(false), UINT16_MAX});
    context_->egress.flush();
    received_ += frames.size();

    wire.is_full = false;
    if (!hoard.empty()) {
        rte_mempool_put_bulk(pool_.get(), hoard.data(), hoard.size());
    }
    return finish();
}

// As runtime::Worker does.
void HandWorker::send_for_host_stack(host::Channel& channel) {
    while (channel.may_have_injections()) {
        context_->ingress = stages::Context::kHostStack;
        context_->egress.overtake();
        context_->from_control.add(stages::host_input(*context_, channel));
        stages::finish_burst(*context_);
        finish();
    }
}

HandWorker::Sent HandWorker::finish() {
    stages::Context& context = *context_;
    context.egress.flush();
    std::uint64_t ended = context.to_control.read();
    for (std::size_t port = 0; port < settings_.ports.size(); ++port) {
        ended += context.egress.sent(port).packets;
    }
    for (std::size_t cause = 0; cause < stages::kDropNames.size(); ++cause) {
        ended += context.drops.read(cause);
    }
    require(received_ + context.copies.read() + context.from_control.read() == ended,
            "the counters don't add up");
    // Unlike in_use(), this shows a buffer that was freed twice.
    const rte_mempool_cache* cache = rte_mempool_default_cache(pool_.get(), rte_lcore_id());
    const rte_mempool_ops* ring = rte_mempool_get_ops(pool_.get()->ops_index);
    require(ring->get_count(pool_.get()) + cache->len == pool_.size(),
            "a buffer has leaked, or was freed twice");

    for (const auto& [port, frame] : wire.sent) {
        require(frame.size() >= sizeof(net::EthernetHeader), "a runt was sent");
        const auto& header = net::header_at<net::EthernetHeader>(
            reinterpret_cast<const std::uint8_t*>(frame.data()));
        require(header.source == settings_.ports[port].mac, "a frame is from another MAC");
        require(
            frame.size() <= settings_.ports[port].mtu + (header.ether_type == net::kEtherTypeVlan
                                                             ? sizeof(net::TaggedEthernetHeader)
                                                             : sizeof header),
            "a frame exceeds its port's MTU");
    }
    std::ranges::sort(wire.sent);
    return std::exchange(wire.sent, {});
}

}  // namespace braid::fuzz
