#include "control/pce/plan.hpp"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <system_error>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include "control/config/error.hpp"
#include "control/drawing/drawing.hpp"
#include "control/pce/compute/sources.hpp"
#include "control/pce/compute/task.hpp"
#include "control/pce/plan_json.hpp"

namespace braid::pce {
namespace {

using api::Json;
using Clock = std::chrono::steady_clock;

// One line on a terminal, which appears only once the plan has taken a while.
class Progress {
public:
    explicit Progress(std::size_t total) : total_(total) {}

    void show(std::size_t done) {
        if (done == total_ && is_shown_) {
            std::fputs("\r\033[K", stderr);
        } else if (done < total_ && is_terminal_ && Clock::now() >= due_) {
            std::fprintf(stderr, "\rPlacing: %zu of %zu (%zu%%)", done, total_,
                         100 * done / total_);
            is_shown_ = true;
            due_ = Clock::now() + kInterval;
        }
    }

private:
    static constexpr std::chrono::milliseconds kInterval{200};

    std::size_t total_;
    bool is_terminal_ = isatty(STDERR_FILENO) != 0;
    bool is_shown_ = false;
    Clock::time_point due_ = Clock::now() + kInterval;
};

// Entries are counted through the policies, and on through the trees.
class Plan {
public:
    explicit Plan(const config::PceConfig& config)
        : network_(config.topology),
          ledger_(network_.arc_count()),
          policies_(config.entries.policies),
          trees_(config.entries.multicast),
          placements_(policies_.size() + trees_.size()) {}

    std::size_t size() const { return placements_.size(); }

    // The first with this NAME or HEADEND/NAME.
    std::size_t find(const std::string& name) const {
        for (std::size_t i = 0; i < size(); ++i) {
            const std::string& own = is_policy(i) ? policies_[i].candidate.name : tree(i).tree.name;
            const NodeIndex headend = is_policy(i) ? policies_[i].headend : tree(i).demand.ingress;
            if (name == own || name == network_.node(headend).name + '/' + own) {
                return i;
            }
        }
        throw config::Error("--highlight", fmt::format("no policy or tree is named {:?}", name));
    }

    void compute() {
        std::vector<Task> tasks;
        std::vector<std::size_t> entries;
        for (std::size_t i = 0; i < size(); ++i) {
            if (auto goal = is_policy(i) ? policy_goal(policies_[i]) : tree_goal(i)) {
                tasks.push_back({std::move(*goal)});
                entries.push_back(i);
            }
        }
        const auto start = Clock::now();
        Progress progress(tasks.size());
        std::vector<Placement> placements =
            place_all(network_, ledger_, tasks, [&](std::size_t done) { progress.show(done); });
        spdlog::debug("computed {} entries in {:.3f} ms", tasks.size(),
                      std::chrono::duration<double, std::milli>(Clock::now() - start).count());
        for (std::size_t i = 0; i < entries.size(); ++i) {
            placements_[entries[i]] = std::move(placements[i]);
        }
    }

    // An entry on each line, so that grep and diff work on a long plan.
    void print() const {
        std::vector<std::string> lines(size());
        tbb::parallel_for(std::size_t{0}, size(), [&](std::size_t i) { lines[i] = row(i); });
        std::vector<std::string> assumptions;
        for (const std::string& assumption : network_.topology().assumptions) {
            assumptions.push_back(api::serialize(assumption));
        }
        std::string text = "{\n";
        append_list(text, "policies", std::span(lines).first(policies_.size()), ",\n");
        append_list(text, "multicast", std::span(lines).subspan(policies_.size()), ",\n");
        append_list(text, "assumptions", assumptions, "\n}\n");
        if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() ||
            std::fflush(stdout) != 0) {
            throw std::system_error(errno, std::generic_category(), "cannot print the plan");
        }
    }

    void draw(const std::filesystem::path& file, std::optional<std::size_t> chosen) const {
        const Json chosen_row = chosen ? Json::parse(row(*chosen)) : Json();
        const std::string picture =
            drawing::svg(network_json(network_, ledger_), chosen ? &chosen_row : nullptr);
        std::ofstream out(file, std::ios::binary);
        if (!(out << picture << std::flush)) {
            throw std::system_error(errno, std::generic_category(),
                                    fmt::format("cannot write {:?}", file.string()));
        }
    }

    void throw_if_incomplete() const {
        const auto has_failed = [](const std::optional<Placement>& placement) {
            return placement && !placement->is_placed();
        };
        const auto first = std::ranges::find_if(placements_, has_failed);
        if (first != placements_.end()) {
            const Json failed = Json::parse(row(first - placements_.begin()));
            throw std::runtime_error(
                fmt::format("{} of {} entries could not be placed; the first is {:?}: {}",
                            std::ranges::count_if(placements_, has_failed), size(),
                            failed["name"].get<std::string>(), failed["error"].get<std::string>()));
        }
    }

private:
    bool is_policy(std::size_t i) const { return i < policies_.size(); }
    const config::TreeEntry& tree(std::size_t i) const { return trees_[i - policies_.size()]; }

    std::optional<Goal> policy_goal(const config::PolicyEntry& entry) const {
        if (!entry.demand) {
            return std::nullopt;
        }
        return task_for(network_, *entry.demand, entry.candidate.setup);
    }

    // Also settles the tree's ingress, or its error if it has none.
    std::optional<Goal> tree_goal(std::size_t i) {
        config::TreeEntry& entry = trees_[i - policies_.size()];
        if (!entry.has_ingress) {
            const auto& source = entry.tree.flow.source;
            const auto ingress =
                source ? node_of_source(network_.topology(), *source) : std::nullopt;
            if (!ingress) {
                placements_[i] = Placement{
                    .error = fmt::format("no ingress: no node's prefixes hold the source of {}",
                                         entry.tree.flow.to_string())};
                return std::nullopt;
            }
            entry.demand.ingress = *ingress;
            entry.has_ingress = true;
        }
        return entry.given_bits ? std::nullopt : std::optional<Goal>(TreeTask{entry.demand});
    }

    std::string row(std::size_t i) const {
        const auto& placement = placements_[i];
        const Placement* shown = placement ? &*placement : nullptr;
        return api::object_text([&](api::JsonText& json) {
            is_policy(i) ? put_plan_row(json, network_, policies_[i], shown)
                         : put_plan_row(json, network_, tree(i), shown);
        });
    }

    static void append_list(std::string& text, const char* key, std::span<const std::string> lines,
                            const char* after) {
        text += fmt::format("  \"{}\": [", key);
        for (const std::string& line : lines) {
            text.append("\n    ").append(line).append(&line == &lines.back() ? "\n  " : ",");
        }
        text.append("]").append(after);
    }

    Network network_;
    Ledger ledger_;
    const std::vector<config::PolicyEntry>& policies_;
    std::vector<config::TreeEntry> trees_;
    std::vector<std::optional<Placement>> placements_;  // absent where the file gives the result
};

}  // namespace

void print_plan(const config::PceConfig& config, const std::optional<std::filesystem::path>& svg,
                const std::optional<std::string>& chosen) {
    for (const std::string& assumption : config.topology.assumptions) {
        spdlog::info("topology: {}", assumption);
    }
    Plan plan(config);
    std::optional<std::size_t> drawn;
    if (chosen || plan.size() == 1) {
        drawn = chosen ? plan.find(*chosen) : 0;
    }

    const int threads = config.threads > 0 ? static_cast<int>(config.threads)
                                           : tbb::this_task_arena::max_concurrency();
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute([&] {
        plan.compute();
        plan.print();
    });
    if (svg) {
        plan.draw(*svg, drawn);
    }
    plan.throw_if_incomplete();
}

}  // namespace braid::pce
