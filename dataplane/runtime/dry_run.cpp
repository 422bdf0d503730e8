#include "dataplane/runtime/dry_run.hpp"

#include <algorithm>

namespace braid::runtime {
namespace {

using stages::Stage;

constexpr unsigned kFirstDryBuffers = 256;
constexpr unsigned kMostDryBuffers = 1 << 16;

// Takes the place of every device.
class Collector final : public stages::Tap {
public:
    explicit Collector(Journey& journey) : journey_(journey) {}

    void receive(std::span<rte_mbuf* const>) override {}
    unsigned transmit(const stages::EgressPort& port, std::span<rte_mbuf*> burst) override {
        for (rte_mbuf* mbuf : burst) {
            Journey::Bytes& frame =
                journey_.sent.emplace_back(port.device, Journey::Bytes()).second;
            for (const rte_mbuf* segment = mbuf; segment != nullptr; segment = segment->next) {
                const auto* data = rte_pktmbuf_mtod(segment, const std::uint8_t*);
                frame.insert(frame.end(), data, data + segment->data_len);
            }
            rte_pktmbuf_free(mbuf);
        }
        return burst.size();
    }

private:
    Journey& journey_;
};

Journey::Visit visit_of(const stages::Context& context, Stage stage) {
    const bool has_left_slot = stage == Stage::bier_replicate;
    const stages::Packet packet =
        has_left_slot ? stages::Packet(context.replicate[0]) : context.burst.packet(0);
    Journey::Visit visit{.stage = stage,
                         .bytes = {packet.data, packet.data + packet.length},
                         .target = context.burst.targets[0],
                         .hash = context.burst.hashes[0]};
    if (has_left_slot) {
        visit.bift = context.replicate[0].bift;
        visit.set = context.replicate[0].set;
    } else if (stage == Stage::bier_impose) {
        const tables::FlowKey flow = stages::flow_of(packet);
        const tables::Imposition* tree = nullptr;
        context.tables.flows.find({&flow, 1}, &tree);
        visit.tree = tree != nullptr ? tree->counter : tables::kNoCounter;
    }
    return visit;
}

}  // namespace

DryRun::DryRun(tables::Tables& tables, const stages::Context::Settings& worker,
               std::vector<stages::EgressPort> ports)
    : tables_(tables),
      counters_(1, tables.reclaimer),
      settings_(worker),
      ports_(std::move(ports)),
      data_room_(rte_pktmbuf_data_room_size(worker.pool) - RTE_PKTMBUF_HEADROOM) {
    settings_.channels = {&control_, &liveness_};
    settings_.counters = &counters_;
    for (std::size_t id = 0; id < ports_.size(); ++id) {
        ports_[id].device = id;  // for the collector
        ports_[id].queue_in_use = nullptr;
    }
}

void DryRun::make_pool(unsigned count) {
    pool_.reset();  // its name is to be free
    pool_ = std::make_unique<BufferPool>(
        tables::kMaxWorkers,
        BufferPool::Shape{.count = count, .data_room = data_room_, .numa_node = SOCKET_ID_ANY});
    settings_.pool = pool_->get();
}

Journey DryRun::follow(tables::PortId port, const stages::FrameFilter& filter,
                       std::span<const std::uint8_t> frame) {
    using stages::Drop;
    if (frame.size() > data_room_) {
        return {.drops = {{stages::kDropNames[std::size_t(Drop::oversize_frame)], 1}}};
    }
    if (!pool_) {
        make_pool(kFirstDryBuffers);
    }
    Journey journey;
    Collector collector(journey);
    auto context = std::make_unique<stages::Context>(tables_, settings_, ports_);
    for (std::size_t id = 0; id < ports_.size(); ++id) {
        context->egress.set_tap(id, &collector);
    }
    rte_mbuf* mbuf = context->burst.mbufs[0] = rte_pktmbuf_alloc(settings_.pool);
    std::ranges::copy(frame, rte_pktmbuf_append(mbuf, frame.size()));

    context->ingress = port;
    stages::ethernet_input(*context, 1, filter);
    stages::finish_burst(*context,
                         [&](Stage stage) { journey.visits.push_back(visit_of(*context, stage)); });
    context->egress.flush();

    for (host::Channel* channel : settings_.channels) {
        while (const auto punted = channel->receive()) {
            journey.exceptions.push_back(*punted);
        }
    }
    for (std::size_t cause = 0; cause < stages::kDropNames.size(); ++cause) {
        if (const std::uint64_t count = context->drops.read(cause); count != 0) {
            journey.drops.emplace_back(stages::kDropNames[cause], count);
        }
    }
    // A want of buffers is its own, not the workers'.
    if (context->drops.read(std::size_t(Drop::no_buffer)) != 0 && pool_->size() < kMostDryBuffers) {
        context.reset();
        make_pool(4 * pool_->size());
        return follow(port, filter, frame);
    }
    return journey;
}

}  // namespace braid::runtime
