#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "control/router/forwarding/lsp_table.hpp"

namespace braid::router {

// A value for some of the PLSP-IDs, in pages of neighboring IDs. A lookup costs the same at
// any size, nothing is ever rehashed, and values stay where they are.
template <typename Value>
class LspMap {
public:
    std::size_t size() const { return size_; }
    bool contains(LspId id) const { return find(id) != nullptr; }

    const Value* find(LspId id) const {
        const Page* page = id / kPageSize < pages_.size() ? pages_[id / kPageSize].get() : nullptr;
        return page != nullptr && page->slots[id % kPageSize] ? &*page->slots[id % kPageSize]
                                                              : nullptr;
    }
    Value* find(LspId id) { return const_cast<Value*>(std::as_const(*this).find(id)); }

    // The lowest ID above `id`. Walks all of them from 0, even while they come and go.
    std::optional<LspId> next(LspId id) const {
        for (std::size_t next = std::size_t{id} + 1; next / kPageSize < pages_.size(); ++next) {
            if (const auto& page = pages_[next / kPageSize]; !page) {
                next |= kPageSize - 1;
            } else if (page->slots[next % kPageSize]) {
                return next;
            }
        }
        return std::nullopt;
    }

    // `id` must be absent.
    Value& insert(LspId id, Value value) {
        pages_.resize(std::max(pages_.size(), id / kPageSize + 1));
        std::unique_ptr<Page>& page = pages_[id / kPageSize];
        if (!page) {
            page = std::make_unique<Page>();
        }
        ++page->used;
        ++size_;
        return page->slots[id % kPageSize].emplace(std::move(value));
    }

    // `id` must be present.
    Value extract(LspId id) {
        std::unique_ptr<Page>& page = pages_[id / kPageSize];
        Value value = *std::exchange(page->slots[id % kPageSize], std::nullopt);
        --size_;
        if (--page->used == 0) {
            page.reset();
        }
        return value;
    }

private:
    // Small, since IDs go round, and an LSP that outlives its neighbors keeps a page to itself.
    static constexpr std::size_t kPageSize = 8;

    struct Page {
        std::array<std::optional<Value>, kPageSize> slots;
        std::size_t used = 0;
    };

    std::vector<std::unique_ptr<Page>> pages_;
    std::size_t size_ = 0;
};

}  // namespace braid::router
