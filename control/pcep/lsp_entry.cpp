#include "control/pcep/lsp_entry.hpp"

#include <set>
#include <utility>

namespace braid::pcep {
namespace {

bool is_computation(MessageType type) {
    return type == MessageType::request || type == MessageType::reply;
}

// Sorts a message's objects into entries, in whatever order they follow their RP, SRP or LSP.
class Splitter {
public:
    explicit Splitter(MessageType type) : by_rp_(is_computation(type)) {}

    void take(Object& object) {
        std::visit([this](auto& body) { add(body); }, object.body);
        if (object.must_process) {
            entry().objective_binds |= std::holds_alternative<ObjectiveObject>(object.body);
            entry().metrics_bind |= std::holds_alternative<MetricObject>(object.body);
        }
        if (object.error) {
            fail(*object.error);
        }
    }

    std::vector<LspEntry> finish() {
        expect_no_route();
        if (by_rp_ && !entry().rp) {
            entry().error.emplace(Fault::missing_rp, "no RP object");
        }
        return std::move(entries_);
    }

private:
    static constexpr std::size_t kTypicalPaths = 4;

    LspEntry& entry() { return entries_.back(); }

    void add(RpObject& rp) {
        if (!by_rp_) {
            return;
        }
        if (entry().rp) {
            begin_entry();
        } else {
            end_svec();
        }
        entry().rp = rp;
        if (bound_by_svec_.contains(rp.request_id)) {  // RFC 5541 section 3.1.1
            fail({Fault::unsupported_parameter, "an objective or a metric for a whole SVEC"});
        }
    }
    void add(SvecObject& svec) {
        if (!entry().rp) {
            end_svec();
            last_svec_ = svec.request_ids;
        }
    }
    void add(SrpObject& srp) {
        if (!by_rp_ && (entry().srp || entry().lsp || !entry().intended.empty())) {
            begin_entry();
        }
        entry().srp = srp;
    }
    void add(LspObject& lsp) {
        if (!by_rp_ && (entry().lsp || !entry().intended.empty())) {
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
        entry().intended.reserve(kTypicalPaths);
        entry().intended.push_back({std::exchange(attributes_, {}), std::move(ero.route)});
    }
    void add(RroObject& rro) {
        entry().actual.push_back({std::exchange(attributes_, {}), std::move(rro.route)});
    }
    void add(P2mpEndPointsObject& leaves) { entry().p2mp_end_points.push_back(std::move(leaves)); }
    void add(ObjectiveObject& objective) { entry().constraints.objective = objective; }
    void add(LspaObject& lspa) { entry().constraints.lspa = lspa; }
    // The last counts: a report's intended attributes follow its actual ones.
    void add(BandwidthObject& bandwidth) {
        if (!bandwidth.existing) {
            entry().constraints.bandwidth = bandwidth;
        }
    }
    void add(MetricObject& metric) { entry().constraints.metrics.push_back(metric); }
    void add(IroObject& iro) { entry().constraints.iro = std::move(iro); }
    void add(XroObject& xro) { entry().constraints.xro = std::move(xro); }
    void add(FlowspecObject& flowspec) { entry().flowspecs.push_back(std::move(flowspec)); }
    void add(VendorObject& vendor) { entry().vendor_information.push_back(std::move(vendor)); }
    void add(NoPathObject& no_path) { entry().no_path = no_path; }
    void add(IngressObject& ingress) { entry().ingresses.push_back(ingress); }
    template <typename Other>
    void add(Other& /*says nothing of an LSP*/) {}

    // The OF and METRIC objects that follow an SVEC are of its requests together, and of no entry.
    void end_svec() {
        if (!last_svec_) {
            return;
        }
        if (entry().objective_binds || entry().metrics_bind) {
            bound_by_svec_.insert(last_svec_->begin(), last_svec_->end());
        }
        entry().constraints = {};
        entry().objective_binds = entry().metrics_bind = false;
    }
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

    bool by_rp_;
    std::optional<std::vector<std::uint32_t>> last_svec_;  // its requests
    std::set<std::uint32_t> bound_by_svec_;
    std::vector<LspEntry> entries_{1};
    std::optional<PathAttribObject> attributes_;  // awaiting its route
};

// Lays an entry's objects out as the grammars of RFC 8231, 8281, 8697 and 9168 have them.
class Joiner {
public:
    Joiner(MessageType type, LspEntry& entry) : message_{type}, entry_(entry) {}

    Message join() {
        message_.objects.reserve(4 + entry_.associations.size() +
                                 2 * (entry_.intended.size() + entry_.actual.size()));
        add(entry_.rp, true);
        add(entry_.srp);
        if (message_.type == MessageType::request) {
            add_request();
        } else if (message_.type == MessageType::initiate) {
            add_initiation();
        } else {
            add_state();
        }
        add(entry_.flowspecs);
        add(entry_.vendor_information);
        return std::move(message_);
    }

private:
    void add_request() {
        add(entry_.end_points, true);
        add(entry_.p2mp_end_points, true);
        add(entry_.lsp);
        add_constraints(true);
        add(entry_.associations);
        add_paths<RroObject>(entry_.actual);
        add(entry_.constraints.iro, true);
        add(entry_.constraints.xro, true);
    }
    void add_initiation() {
        add(entry_.lsp);
        add(entry_.end_points);
        add(entry_.p2mp_end_points);
        add_paths<EroObject>(entry_.intended);
        add(entry_.associations);
        add_constraints(false);
        add(entry_.constraints.iro);
        add(entry_.constraints.xro);
    }
    // Of a PCRpt, PCUpd or PCRep. Only a tree's leaves have a place there (RFC 8623 section 6).
    void add_state() {
        add(entry_.lsp);
        add(entry_.no_path);
        add(entry_.ingresses);
        add(entry_.associations);
        add(entry_.p2mp_end_points);
        add_paths<EroObject>(entry_.intended);
        add_paths<RroObject>(entry_.actual);
        add_constraints(false);
        add(entry_.constraints.iro);
        add(entry_.constraints.xro);
    }

    // What merely guides the choice is left optional, so that a PCE that lacks it still answers.
    void add_constraints(bool binding) {
        add(entry_.constraints.objective);
        add(entry_.constraints.lspa, binding);
        add(entry_.constraints.bandwidth, binding);
        for (const MetricObject& metric : entry_.constraints.metrics) {
            message_.add(metric, binding && metric.bound);
        }
    }
    template <typename RouteObject>
    void add_paths(std::vector<SignaledPath>& paths) {
        for (SignaledPath& path : paths) {
            add(path.attributes);
            message_.add(RouteObject{std::move(path.route)});
        }
    }
    template <typename Kind>
    void add(std::optional<Kind>& body, bool must_process = false) {
        if (body) {
            message_.add(std::move(*body), must_process);
        }
    }
    template <typename Kind>
    void add(std::vector<Kind>& bodies, bool must_process = false) {
        for (Kind& body : bodies) {
            message_.add(std::move(body), must_process);
        }
    }

    Message message_;
    LspEntry& entry_;
};

SetupType setup_type_of(const Subobject& subobject) {
    if (std::holds_alternative<SrSubobject>(subobject)) {
        return SetupType::sr_mpls;
    }
    if (std::holds_alternative<Srv6Subobject>(subobject)) {
        return SetupType::srv6;
    }
    return std::holds_alternative<BierSubobject>(subobject) ? SetupType::bier_te
                                                            : SetupType::rsvp_te;
}

}  // namespace

void LspEntry::check() const {
    if (error) {
        throw Error(*error);
    }
    if (!lsp && !rp) {
        throw Error(Fault::missing_lsp, "no LSP object");
    }
}

std::optional<SetupType> LspEntry::setup_type() const {
    if (rp && rp->setup_type) {
        return rp->setup_type;
    }
    if (srp && srp->setup_type) {
        return srp->setup_type;
    }
    for (const SignaledPath& path : intended) {
        if (!path.route.empty()) {
            return setup_type_of(path.route.front());
        }
    }
    return std::nullopt;
}

std::vector<LspEntry> split_entries(Message message) {
    Splitter splitter(message.type);
    for (Object& object : message.objects) {
        splitter.take(object);
    }
    return splitter.finish();
}

Message to_message(MessageType type, LspEntry entry) {
    return Joiner(type, entry).join();
}

}  // namespace braid::pcep
