#include "control/model/packed_lsp.hpp"

#include <cstring>
#include <type_traits>

#include <boost/pfr/core.hpp>

namespace braid::model {
namespace {

template <typename T>
concept Optional = std::is_same_v<T, std::optional<typename T::value_type>>;

template <typename T>
concept Sequence = requires(T sequence) {
    sequence.resize(0);
};

// Lengths below this take one byte.
constexpr std::uint8_t kLongLength = 0xff;

// The members of a struct are found by reflection, so a new one cannot be forgotten.
template <typename T, typename Put>
void put_value(const T& value, Put& put) {
    if constexpr (Optional<T>) {
        put_value(value.has_value(), put);
        if (value) {
            put_value(*value, put);
        }
    } else if constexpr (Sequence<T>) {
        const bool is_long = value.size() >= kLongLength;
        put_value(static_cast<std::uint8_t>(is_long ? kLongLength : value.size()), put);
        if (is_long) {
            put_value(value.size(), put);
        }
        if constexpr (std::is_aggregate_v<typename T::value_type>) {
            for (const auto& element : value) {
                put_value(element, put);
            }
        } else if (!value.empty()) {
            static_assert(std::is_trivially_copyable_v<typename T::value_type>);
            put(value.data(), value.size() * sizeof(value.front()));
        }
    } else if constexpr (std::is_aggregate_v<T>) {
        boost::pfr::for_each_field(value, [&](const auto& field) { put_value(field, put); });
    } else {
        static_assert(std::is_trivially_copyable_v<T>);
        put(&value, sizeof(value));
    }
}

class Unpacker {
public:
    explicit Unpacker(const std::byte* bytes) : next_(bytes) {}

    template <typename T>
    T take() {
        T value{};
        fill(value);
        return value;
    }

    template <typename T>
    void fill(T& value) {
        if constexpr (Optional<T>) {
            if (take<bool>()) {
                fill(value.emplace());
            } else {
                value.reset();
            }
        } else if constexpr (Sequence<T>) {
            if (const auto length = take<std::uint8_t>(); length > 0) {
                value.resize(length == kLongLength ? take<std::size_t>() : length);
                fill_elements(value);
            } else {
                value.clear();
            }
        } else if constexpr (std::is_aggregate_v<T>) {
            boost::pfr::for_each_field(value, [this](auto& field) { this->fill(field); });
        } else {
            copy_to(&value, sizeof(value));
        }
    }

private:
    template <Sequence T>
    void fill_elements(T& sequence) {
        if constexpr (std::is_aggregate_v<typename T::value_type>) {
            for (auto& element : sequence) {
                fill(element);
            }
        } else {
            copy_to(sequence.data(), sequence.size() * sizeof(sequence.front()));
        }
    }

    void copy_to(void* destination, std::size_t size) {
        std::memcpy(destination, next_, size);
        next_ += size;
    }

    const std::byte* next_;
};

}  // namespace

template <typename Kind>
void PackedLsp::pack(const Kind& kind) {
    const auto put_all = [&kind](auto put) {
        put_value(std::is_same_v<Kind, Tree>, put);
        put_value(kind, put);
    };
    std::size_t total = 0;
    put_all([&total](const void* /*bytes*/, std::size_t size) { total += size; });
    if (total != bytes_.size()) {
        bytes_ = std::vector<std::byte>(total);  // resize() would keep the largest block
    }
    put_all([next = bytes_.data()](const void* bytes, std::size_t size) mutable {
        std::memcpy(next, bytes, size);
        next += size;
    });
}

PackedLsp::PackedLsp(const Lsp& lsp) {
    std::visit([this](const auto& kind) { this->pack(kind); }, lsp);
}

void PackedLsp::assign(const CandidatePath& candidate) {
    pack(candidate);
}

Lsp PackedLsp::unpack() const {
    Unpacker in(bytes_.data());
    Lsp lsp;
    if (in.take<bool>()) {
        lsp.emplace<Tree>();
    }
    std::visit([&in](auto& kind) { in.fill(kind); }, lsp);
    return lsp;
}

}  // namespace braid::model
