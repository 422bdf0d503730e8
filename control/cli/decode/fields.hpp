#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

#include "control/cli/decode/frames.hpp"
#include "control/cli/decode/options.hpp"
#include "control/pcep/codec/wire.hpp"

namespace braid::cli {

// What the parts of one message share.
struct Dissection {
    const DecodeOptions& options;
    std::optional<pcep::BierCapability> pccs_form;
    std::optional<pcep::BierCapability> advertised_form;  // by this message
    std::string fault;                                    // the first
};

// Reads the fields of a message, object, TLV or subobject into a JSON record. Where the codec keeps
// what a speaker acts on, this shows all that is on the wire, in its order.
class Fields : public pcep::codec::Reader {
public:
    using Layout = std::function<void(Fields&)>;

    // One bit shows as a boolean, several as their number.
    struct Flag {
        std::uint32_t mask;
        const char* key;
    };

    // Bytes that the layout leaves show as `hex`. If it runs short, all do, beside an `error`.
    static void dissect(ByteSpan bytes, nlohmann::ordered_json& record, Dissection& dissection,
                        const Layout& layout);

    Dissection& dissection() const { return dissection_; }
    const model::BierCodePoints& code_points() const { return dissection_.options.code_points; }

    // These read a field and show it.
    std::uint32_t show(const char* key, std::size_t size);
    std::uint32_t show_flags(std::size_t size, std::initializer_list<Flag> flags,
                             const char* key = "flags");
    void show_address(const char* key, model::Family family);
    float show_real(const char* key);
    // These read all that remains.
    void show_numbers(const char* key, std::size_t size);
    void show_addresses(const char* key, model::Family family);
    void show_text(const char* key);
    void show_hex(const char* key);

    // Appends a record of the next `size` bytes to a list.
    void show_part(const char* list, std::size_t size, const Layout& layout);
    void begin_list(const char* list);

    void set(const char* key, std::uint64_t number);
    void set(const char* key, std::string_view text);
    void set(const char* key, const std::vector<std::uint32_t>& numbers);
    void set_real(const char* key, double number);
    void set_flags(std::uint32_t word, std::initializer_list<Flag> flags);
    // Adds KEY-name for the field that was shown last, unless `name` is empty.
    void explain(std::string_view name);

    // The next bytes, left unread.
    Reader peek() const { return *this; }

private:
    Fields(ByteSpan bytes, nlohmann::ordered_json& record, Dissection& dissection)
        : Reader(bytes), record_(record), dissection_(dissection) {}

    nlohmann::ordered_json& record_;
    Dissection& dissection_;
};

}  // namespace braid::cli
