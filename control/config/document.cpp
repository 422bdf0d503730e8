#include "control/config/document.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>

#include <fmt/core.h>

#include "control/config/error.hpp"
#include "control/config/huge_pages.hpp"
#include "control/config/text_file.hpp"
#include "control/config/yaml_parser.hpp"

namespace braid::config {
namespace {

std::string_view view_of(const yaml_char_t* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

// YAML 1.2 section 10.3.2.
bool spells_null(std::string_view text) {
    return text.empty() || text == "~" || text == "null" || text == "Null" || text == "NULL";
}

}  // namespace

class Document::Builder {
public:
    Builder(Document& document, const YamlText& text)
        : document_(document), text_(text), parser_(text, document.file_) {
        constexpr std::size_t kLeastBytesInRoute = 32;  // routes make the longest lists
        reserve_on_huge_pages(pending_, text.disguised().size() / kLeastBytesInRoute);
    }

    void build() {
        for (;;) {
            const yaml_event_t& event = parser_.next(open_bracket());
            const std::uint32_t line = event.start_mark.line + 1;
            switch (event.type) {
            case YAML_SCALAR_EVENT:
                add_scalar(event, line);
                break;
            case YAML_ALIAS_EVENT:
                add_alias(event, line);
                break;
            case YAML_SEQUENCE_START_EVENT:
                open(Kind::list, event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE, line,
                     view_of(event.data.sequence_start.anchor));
                break;
            case YAML_MAPPING_START_EVENT:
                open(Kind::mapping, event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE, line,
                     view_of(event.data.mapping_start.anchor));
                break;
            case YAML_SEQUENCE_END_EVENT:
            case YAML_MAPPING_END_EVENT:
                close();
                break;
            case YAML_DOCUMENT_END_EVENT:
                anchors_.clear();
                break;
            case YAML_STREAM_END_EVENT:
                return;
            default:
                break;
            }
        }
    }

private:
    static constexpr std::size_t kBytesInValue = 16;  // a long scalar counts as several
    static constexpr std::size_t kFewKeys = 16;       // quicker to compare than to hash
    static constexpr std::string_view kMergeKey = "<<";

    struct Finished {
        Item item;
        std::uint64_t values = 1;  // with aliases expanded
    };

    using Anchored = std::optional<Finished>;  // empty while it is open

    struct Open {
        Kind kind;
        bool flow;
        std::uint32_t line;
        Anchored* anchor;
        std::size_t first_child;  // in `pending_`
        std::uint64_t values = 1;
        bool awaits_value = false;
    };

    static std::uint32_t size_of(const auto& range) { return range.size(); }

    [[noreturn]] void fail(std::uint32_t line, const std::string& cause) const {
        throw Error(document_.file_, line, cause);
    }

    std::optional<std::size_t> open_bracket() const {
        return open_.empty() || !open_.back().flow ? std::nullopt
                                                   : std::optional(open_.back().line);
    }

    Anchored* declare(std::string_view anchor) {
        return anchor.empty() ? nullptr : &(anchors_[std::string(anchor)] = std::nullopt);
    }

    void add_scalar(const yaml_event_t& event, std::uint32_t line) {
        const auto& scalar = event.data.scalar;
        const std::string_view read(reinterpret_cast<const char*>(scalar.value), scalar.length);
        Finished finished;
        if (scalar.plain_implicit == 0 || !spells_null(read)) {
            const std::uint32_t start = size_of(document_.text_);
            text_.reveal(read, document_.text_);
            finished.item = {Kind::scalar, start, size_of(document_.text_) - start};
            finished.values += finished.item.size / kBytesInValue;
            if (const std::string_view text = document_.text_of(finished.item); !is_utf8(text)) {
                fail(line, fmt::format("{:?} is not UTF-8; save the file as UTF-8", text));
            }
        }
        add(finished, line, declare(view_of(scalar.anchor)));
    }

    void add_alias(const yaml_event_t& event, std::uint32_t line) {
        const auto found = anchors_.find(std::string(view_of(event.data.alias.anchor)));
        if (found == anchors_.end()) {
            parser_.fail(event.start_mark, "the referenced anchor is not defined");
        }
        const Anchored& anchored = found->second;
        if (!anchored) {
            fail(line, "an alias stands inside its own anchor");
        }
        aliased_values_ += anchored->values;
        if (aliased_values_ > kMaxAliasedValues) {
            fail(line, fmt::format("aliases expand to more than the limit of {} values",
                                   kMaxAliasedValues));
        }
        add(*anchored, line, nullptr);
    }

    void open(Kind kind, bool flow, std::uint32_t line, std::string_view anchor) {
        if (open_.size() == kMaxDepth) {
            fail(line, fmt::format("nested deeper than the limit of {}", kMaxDepth));
        }
        open_.push_back({kind, flow, line, declare(anchor), pending_.size()});
    }

    void close() {
        const Open closed = open_.back();
        open_.pop_back();
        std::span<const Child> children = std::span(pending_).subspan(closed.first_child);
        std::vector<Child> resolved;
        if (closed.kind == Kind::mapping && !has_few_plain_keys(children)) {
            resolved.assign(children.begin(), children.end());
            resolve_keys(resolved);
            children = resolved;
        }
        std::vector<Child>& all = document_.children_;
        const Item item{closed.kind, size_of(all), size_of(children)};
        all.insert(all.end(), children.begin(), children.end());
        pending_.resize(closed.first_child);
        add({item, closed.values}, closed.line, closed.anchor);
    }

    void add(const Finished& finished, std::uint32_t line, Anchored* anchor) {
        // A node within this one may have taken the name since.
        if (anchor != nullptr && !*anchor) {
            *anchor = finished;
        }
        if (open_.empty()) {
            set_root(finished.item, line);
            return;
        }
        Open& parent = open_.back();
        parent.values += finished.values;
        if (parent.kind == Kind::list) {
            pending_.push_back({.value = finished.item, .line = line});
        } else if (std::exchange(parent.awaits_value, !parent.awaits_value)) {
            pending_.back().value = finished.item;
        } else if (finished.item.kind == Kind::scalar) {
            pending_.push_back({.key = finished.item, .line = line});
        } else {
            fail(line, "expected a key");
        }
    }

    void set_root(const Item& item, std::uint32_t line) {
        if (item.kind == Kind::null) {
            return;
        }
        if (document_.root_.value.kind != Kind::null) {
            fail(line, "a second YAML document starts here; the file must hold one");
        }
        document_.root_ = {.value = item, .line = line};
    }

    // None is repeated, and none merges.
    bool has_few_plain_keys(std::span<const Child> entries) const {
        if (entries.size() > kFewKeys) {
            return false;
        }
        const auto key_of = [&](const Child& entry) { return document_.text_of(entry.key); };
        for (auto entry = entries.begin(); entry != entries.end(); ++entry) {
            const std::string_view key = key_of(*entry);
            if (key == kMergeKey || std::ranges::count(entries.begin(), entry, key, key_of) != 0) {
                return false;
            }
        }
        return true;
    }

    // Refuses a repeated key, and replaces `<<` by the entries that it brings and nothing
    // overrides.
    void resolve_keys(std::vector<Child>& entries) const {
        std::unordered_map<std::string_view, std::uint32_t> lines;
        for (const Child& entry : entries) {
            const auto [first, fresh] = lines.emplace(document_.text_of(entry.key), entry.line);
            if (!fresh) {
                fail(entry.line, fmt::format("{:?}: repeated key; the duplicate of line {}",
                                             first->first, first->second));
            }
        }
        const auto found = std::ranges::find(
            entries, kMergeKey, [&](const Child& entry) { return document_.text_of(entry.key); });
        if (found == entries.end()) {
            return;
        }
        const Child merge = *found;
        entries.erase(found);
        for (const Child& source : merge.value.kind == Kind::list
                                       ? document_.children_of(merge.value)
                                       : std::span(&merge, 1)) {
            if (source.value.kind != Kind::mapping) {
                fail(merge.line, "<<: only mappings can be merged");
            }
            for (const Child& entry : document_.children_of(source.value)) {
                if (lines.emplace(document_.text_of(entry.key), entry.line).second) {
                    entries.push_back(entry);
                }
            }
        }
    }

    Document& document_;
    const YamlText& text_;
    YamlParser parser_;
    std::vector<Open> open_;
    std::vector<Child> pending_;  // the children so far of all that is open
    std::unordered_map<std::string, Anchored> anchors_;
    std::uint64_t aliased_values_ = 0;
};

Document::Document(std::filesystem::path file) : file_(std::move(file)) {
    parse(read_text_file(file_));
}

Document::Document(std::string_view text, std::filesystem::path origin) : file_(std::move(origin)) {
    parse(decode_text(std::string(text), file_));
}

void Document::parse(std::string text) {
    // Growing would copy them, whereas room that stays unused is never touched.
    constexpr std::size_t kUsualBytesInChild = 8;
    reserve_on_huge_pages(text_, text.size());
    reserve_on_huge_pages(children_, text.size() / kUsualBytesInChild);
    const YamlText screened(std::move(text), file_);
    Builder(*this, screened).build();
}

}  // namespace braid::config
