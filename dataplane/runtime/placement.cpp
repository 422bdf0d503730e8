#include "dataplane/runtime/placement.hpp"

#include <algorithm>
#include <cerrno>
#include <map>
#include <set>
#include <stdexcept>
#include <system_error>
#include <tuple>

#include <fmt/format.h>
#include <hwloc.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

namespace braid::runtime {
namespace {

constexpr std::size_t kMostWorkersUnasked = 8;
constexpr unsigned kMostRoutersOnACpu = 64;

std::vector<Cpu> allowed_cpus(hwloc_topology_t topology) {
    std::vector<Cpu> cpus;
    for (hwloc_obj_t unit = nullptr;
         (unit = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, unit)) != nullptr;) {
        const hwloc_obj* core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit);
        cpus.push_back({unit->os_index, (core != nullptr ? core : unit)->logical_index,
                        std::max(hwloc_bitmap_first(unit->nodeset), 0)});
    }
    return cpus;
}

Cpu find_cpu(const std::vector<Cpu>& allowed, unsigned id) {
    if (const auto found = std::ranges::find(allowed, id, &Cpu::id); found != allowed.end()) {
        return *found;
    }
    std::vector<unsigned> ids(allowed.size());
    std::ranges::transform(allowed, ids.begin(), &Cpu::id);
    throw std::runtime_error(fmt::format(
        "dataplane.cpus: CPU {} is outside this process's CPU set ({})", id, fmt::join(ids, ", ")));
}

// The CPUs of the best rank, which is the least.
template <typename Rank>
std::vector<Cpu> best_of(const std::vector<Cpu>& cpus, Rank rank) {
    std::map<decltype(rank(cpus.front())), std::vector<Cpu>> by_rank;
    for (const Cpu& cpu : cpus) {
        by_rank[rank(cpu)].push_back(cpu);
    }
    return by_rank.begin()->second;
}

// An abstract socket name is a lock that needs no file, and that dies with its process.
int try_claim(const Cpu& cpu, unsigned turn) {
    sockaddr_un address{.sun_family = AF_UNIX};
    fmt::format_to(&address.sun_path[1], "braid/cpu/{}/{}", cpu.id, turn);
    const int claim = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (claim >= 0 && bind(claim, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
        close(claim);
        return -1;
    }
    return claim;
}

}  // namespace

Placement::Placement(const Request& request) {
    if (hwloc_topology_init(&topology_) != 0) {
        throw std::bad_alloc();
    }
    try {
        place(request);
    } catch (...) {
        hwloc_topology_destroy(topology_);
        throw;
    }
}

Placement::~Placement() {
    std::ranges::for_each(claims_, close);
    hwloc_topology_destroy(topology_);
}

void Placement::place(const Request& request) {
    hwloc_topology_set_flags(
        topology_, HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING);
    if (hwloc_topology_load(topology_) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot read the CPU topology");
    }
    const std::vector<Cpu> allowed = allowed_cpus(topology_);
    const auto is_control_core = [&](const Cpu& cpu) { return cpu.core == allowed.front().core; };
    const auto is_far = [&](const Cpu& cpu) {
        return std::ranges::none_of(request.nic_nodes,
                                    [&](int node) { return node < 0 || node == cpu.numa_node; });
    };
    const auto on_cpu = [&](const Cpu& cpu) {
        return std::ranges::count(workers_, cpu.id, &Cpu::id);
    };
    const auto on_core = [&](const Cpu& cpu) {
        return std::ranges::count(workers_, cpu.core, &Cpu::core);
    };

    std::size_t count = request.workers;
    if (count == 0) {
        std::set<unsigned> near_cores;
        for (const Cpu& cpu : allowed) {
            if (!is_far(cpu) && !is_control_core(cpu)) {
                near_cores.insert(cpu.core);
            }
        }
        count = std::clamp<std::size_t>(near_cores.size(), 1, kMostWorkersUnasked);
    }
    for (const unsigned id : request.cpus) {
        workers_.push_back(claim_least_used({find_cpu(allowed, id)}));
    }
    while (request.cpus.empty() && workers_.size() < count) {
        workers_.push_back(claim_least_used(best_of(allowed, [&](const Cpu& cpu) {
            return std::tuple(on_cpu(cpu), is_control_core(cpu), on_core(cpu), is_far(cpu));
        })));
    }
    control_ =
        best_of(allowed, [&](const Cpu& cpu) { return std::pair(on_cpu(cpu), on_core(cpu)); });
}

// Keeps the routers of one machine from all choosing the same CPU.
Cpu Placement::claim_least_used(const std::vector<Cpu>& cpus) {
    for (unsigned turn = 0; turn < kMostRoutersOnACpu; ++turn) {
        for (auto cpu = cpus.rbegin(); cpu != cpus.rend(); ++cpu) {
            if (const int claim = try_claim(*cpu, turn); claim >= 0) {
                claims_.push_back(claim);
                return *cpu;
            }
        }
    }
    return cpus.back();
}

void Placement::bind_this_thread(std::span<const Cpu> cpus) const {
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    for (const Cpu& cpu : cpus) {
        hwloc_bitmap_set(set, cpu.id);
    }
    const int error = hwloc_set_cpubind(topology_, set, HWLOC_CPUBIND_THREAD) == 0 ? 0 : errno;
    hwloc_bitmap_free(set);
    if (error != 0) {
        throw std::system_error(error, std::generic_category(),
                                fmt::format("cannot move a thread to CPU {}", cpus.front().id));
    }
}

void Placement::run_on(const Cpu& cpu, const std::function<void()>& job) const {
    bind_this_thread({&cpu, 1});
    job();
    bind_this_thread(control_);
}

}  // namespace braid::runtime
