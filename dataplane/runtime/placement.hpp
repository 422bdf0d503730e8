#pragma once

#include <functional>
#include <span>
#include <vector>

struct hwloc_topology;

namespace braid::runtime {

struct Cpu {
    unsigned id = 0;    // the kernel's number
    unsigned core = 0;  // the same for hyperthreads of one core
    int numa_node = 0;
};

// Which CPUs of the process's CPU set run workers, and which are left to control.
class Placement {
public:
    struct Request {
        std::vector<unsigned> cpus;  // if empty, `workers` are placed
        unsigned workers = 0;        // if 0: one, or with NICs one for each core near them
        std::vector<int> nic_nodes;  // an entry for each NIC; -1 where unknown
    };

    explicit Placement(const Request& request);
    ~Placement();
    Placement(const Placement&) = delete;
    Placement& operator=(const Placement&) = delete;

    const std::vector<Cpu>& workers() const { return workers_; }
    const std::vector<Cpu>& control() const { return control_; }

    void bind_this_thread(std::span<const Cpu> cpus) const;
    // Runs `job` on `cpu`, so that the memory it first writes is local to it.
    void run_on(const Cpu& cpu, const std::function<void()>& job) const;

private:
    void place(const Request& request);
    Cpu claim_least_used(const std::vector<Cpu>& cpus);

    hwloc_topology* topology_ = nullptr;
    std::vector<Cpu> workers_;
    std::vector<Cpu> control_;
    std::vector<int> claims_;  // sockets
};

}  // namespace braid::runtime
