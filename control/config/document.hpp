#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace braid::config {

// A YAML file as two flat arrays, with no allocation for a node. An alias shares its anchor's item,
// and merge keys are already resolved.
class Document {
public:
    static constexpr std::size_t kMaxDepth = 32;
    // How many values aliases may add to those that the file spells out.
    static constexpr std::uint64_t kMaxAliasedValues = 20'000'000;

    enum class Kind : std::uint8_t { null, scalar, list, mapping };

    // A range of the text, for a scalar; else of the children.
    struct Item {
        Kind kind = Kind::null;
        std::uint32_t start = 0;
        std::uint32_t size = 0;
    };

    struct Child {
        Item key;  // null in a list
        Item value;
        std::uint32_t line = 1;
    };

    // These throw Error.
    explicit Document(std::filesystem::path file);
    Document(std::string_view text, std::filesystem::path origin);

    const std::filesystem::path& file() const { return file_; }
    const Child& root() const { return root_; }
    std::string_view text_of(const Item& scalar) const {
        return {text_.data() + scalar.start, scalar.size};
    }
    std::span<const Child> children_of(const Item& collection) const {
        return std::span(children_).subspan(collection.start, collection.size);
    }

    // Of what is allowed, but probably not meant. Only the first few are kept. Not thread-safe.
    void warn(std::string text) const {
        if (takes_warnings()) {
            warnings_.push_back(std::move(text));
        }
    }
    bool takes_warnings() const { return warnings_.size() < kMostWarnings; }
    const std::vector<std::string>& warnings() const { return warnings_; }

private:
    static constexpr std::size_t kMostWarnings = 8;

    class Builder;

    void parse(std::string text);

    std::filesystem::path file_;
    std::string text_;
    std::vector<Child> children_;
    Child root_;
    mutable std::vector<std::string> warnings_;
};

}  // namespace braid::config
