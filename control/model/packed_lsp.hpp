#pragma once

#include <cstddef>
#include <vector>

#include "control/model/lsp.hpp"

namespace braid::model {

// An LSP at rest, in one block and a sixth of the memory. The bytes never leave the process.
class PackedLsp {
public:
    // It holds nothing to unpack until assign().
    PackedLsp() = default;
    explicit PackedLsp(const Lsp& lsp);

    void assign(const CandidatePath& candidate);
    Lsp unpack() const;

private:
    template <typename Kind>
    void pack(const Kind& kind);

    std::vector<std::byte> bytes_;
};

}  // namespace braid::model
