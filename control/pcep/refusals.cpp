#include "control/pcep/refusals.hpp"

#include <fmt/core.h>

namespace braid::pcep {

Message refusal(Fault fault) {
    return Message{MessageType::error}.add(ErrorObject{code_of(fault)});
}

Message refusal(Fault fault, const LspEntry& entry) {
    Message message{MessageType::error};
    if (entry.rp) {
        message.add(*entry.rp);
    } else if (const auto& srp = entry.srp) {
        message.add(SrpObject{.id = srp->id, .remove = srp->remove, .setup_type = srp->setup_type});
    }
    message.add(ErrorObject{code_of(fault)});
    if (fault == Fault::not_delegated && entry.lsp) {
        message.add(LspObject{.plsp_id = entry.lsp->plsp_id});
    }
    return message;
}

Message refusal(Fault fault, const Message& computation) {
    // So many, at 20 bytes each, leave room for the error.
    constexpr std::size_t kMaxRequests = 3000;
    Message message{MessageType::error};
    for (const Object& object : computation.objects) {
        const auto* rp = std::get_if<RpObject>(&object.body);
        if (rp != nullptr && message.objects.size() < kMaxRequests) {
            message.add(*rp);
        }
    }
    return message.add(ErrorObject{code_of(message.objects.empty() ? Fault::missing_rp : fault)});
}

std::string describe_errors(const Message& message) {
    std::string text;
    const char* separator = "";
    for (const Object& object : message.objects) {
        if (const auto* srp = std::get_if<SrpObject>(&object.body)) {
            text += fmt::format("{}request {}", separator, srp->id);
            separator = ": ";
        } else if (const auto* rp = std::get_if<RpObject>(&object.body)) {
            text += fmt::format("{}path request {}", separator, rp->request_id);
            separator = ": ";
        } else if (const auto* error = std::get_if<ErrorObject>(&object.body)) {
            text += separator + error->code.to_string();
            separator = ", ";
        }
    }
    return text.empty() ? "an empty PCErr" : text;
}

}  // namespace braid::pcep
