#include "control/pcep/lsp_entry.hpp"

#include <utility>

namespace braid::pcep {
namespace {

// Sorts a message's objects into entries, in whatever order they follow their SRP or LSP.
class Splitter {
public:
    void take(Object& object) {
        std::visit([this](auto& body) { add(body); }, object.body);
        if (object.error) {
            fail(*object.error);
        }
    }

    std::vector<LspEntry> finish() {
        expect_no_route();
        return std::move(entries_);
    }

private:
    LspEntry& entry() { return entries_.back(); }

    void add(SrpObject& srp) {
        if (entry().srp || entry().lsp || !entry().intended.empty()) {
            begin_entry();
        }
        entry().srp = srp;
    }
    void add(LspObject& lsp) {
        if (entry().lsp || !entry().intended.empty()) {
            begin_entry();
        }
        entry().lsp = std::move(lsp);
    }
    void add(EndPointsObject& end_points) {
        entry().end_points = entry().end_points.value_or(end_points);
    }
    void add(AssociationObject& association) {
        entry().associations.push_back(std::move(association));
    }
    void add(PathAttribObject& attributes) {
        expect_no_route();
        attributes_ = std::move(attributes);
    }
    void add(EroObject& ero) {
        entry().intended.push_back({std::exchange(attributes_, {}), std::move(ero.route)});
    }
    void add(RroObject& rro) {
        entry().actual.push_back({std::exchange(attributes_, {}), std::move(rro.route)});
    }
    template <typename Other>
    void add(Other& /*says nothing of an LSP*/) {}

    void begin_entry() {
        expect_no_route();
        entries_.emplace_back();
    }
    void expect_no_route() {
        if (std::exchange(attributes_, {})) {
            fail({Fault::missing_ero, "a PATH-ATTRIB with no ERO after it"});
        }
    }
    void fail(const Error& error) {
        if (!entry().error) {
            entry().error = error;
        }
    }

    std::vector<LspEntry> entries_{1};
    std::optional<PathAttribObject> attributes_;  // awaiting its route
};

template <typename RouteObject>
void add_paths(Message& message, std::vector<SignaledPath>& paths) {
    for (SignaledPath& path : paths) {
        if (path.attributes) {
            message.add(std::move(*path.attributes));
        }
        message.add(RouteObject{std::move(path.route)});
    }
}

}  // namespace

void LspEntry::check() const {
    if (error) {
        throw Error(*error);
    }
    if (!lsp) {
        throw Error(Fault::missing_lsp, "no LSP object");
    }
}

std::optional<SetupType> LspEntry::setup_type() const {
    if (srp && srp->setup_type) {
        return srp->setup_type;
    }
    if (intended.empty() || intended.front().route.empty()) {
        return std::nullopt;
    }
    return std::holds_alternative<SrSubobject>(intended.front().route.front()) ? SetupType::sr_mpls
                                                                               : SetupType::rsvp_te;
}

std::vector<LspEntry> split_entries(Message message) {
    Splitter splitter;
    for (Object& object : message.objects) {
        splitter.take(object);
    }
    return splitter.finish();
}

Message to_message(MessageType type, LspEntry entry) {
    Message message{type};
    message.objects.reserve(3 + entry.associations.size() +
                            2 * (entry.intended.size() + entry.actual.size()));
    if (entry.srp) {
        message.add(*entry.srp);
    }
    if (entry.lsp) {
        message.add(std::move(*entry.lsp));
    }
    // Associations follow the paths in a PCInitiate, and precede them elsewhere (RFC 8697 6.3.1).
    if (type == MessageType::initiate) {
        if (entry.end_points) {
            message.add(*entry.end_points);
        }
        add_paths<EroObject>(message, entry.intended);
    }
    for (AssociationObject& association : entry.associations) {
        message.add(std::move(association));
    }
    if (type != MessageType::initiate) {
        add_paths<EroObject>(message, entry.intended);
        add_paths<RroObject>(message, entry.actual);
    }
    return message;
}

}  // namespace braid::pcep
