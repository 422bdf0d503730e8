#include "control/pcep/tls.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "control/model/address.hpp"

namespace braid::pcep {
namespace {

std::string last_error() {
    const char* reason = ERR_reason_error_string(ERR_peek_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "unknown error";
}

void require(bool succeeded, const char* what, const std::string& file) {
    if (!succeeded) {
        throw TlsError(fmt::format("cannot use {:?} as the TLS {}: {}", file, what, last_error()));
    }
}

void trust(SSL_CTX* context, const std::string& ca, const std::optional<std::string>& crl) {
    require(SSL_CTX_load_verify_file(context, ca.c_str()) == 1, "CA", ca);
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(ca.c_str()));
    if (crl) {
        X509_STORE* store = SSL_CTX_get_cert_store(context);
        X509_LOOKUP* files = X509_STORE_add_lookup(store, X509_LOOKUP_file());
        require(X509_load_crl_file(files, crl->c_str(), X509_FILETYPE_PEM) > 0, "CRL", *crl);
        X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK);
    }
}

// RFC 8253 section 3.4: the common name counts only where no alternative name of that kind does.
bool names_address(X509* certificate, const model::IpAddress& address) {
    auto* names = static_cast<GENERAL_NAMES*>(
        X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr));
    bool has_addresses = false;
    for (int i = 0; i < sk_GENERAL_NAME_num(names); ++i) {
        has_addresses |= sk_GENERAL_NAME_value(names, i)->type == GEN_IPADD;
    }
    GENERAL_NAMES_free(names);
    if (has_addresses) {
        return X509_check_ip(certificate, address.bytes().data(), address.bytes().size(), 0) == 1;
    }
    std::array<char, 64> common_name{};
    const int length = X509_NAME_get_text_by_NID(X509_get_subject_name(certificate), NID_commonName,
                                                 common_name.data(), common_name.size());
    return length > 0 &&
           model::IpAddress::parse({common_name.data(), std::size_t(length)}) == address;
}

bool names(X509* certificate, const std::string& name) {
    if (const auto address = model::IpAddress::parse(name)) {
        return names_address(certificate, *address);
    }
    return X509_check_host(certificate, name.data(), name.size(),
                           X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS, nullptr) == 1;
}

}  // namespace

TlsContext::TlsContext(Role role, const model::TlsSettings& settings)
    : role_(role),
      fingerprints_(settings.fingerprints),
      context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
    SSL_CTX* context = context_.get();
    if (context == nullptr) {
        throw TlsError("cannot set up TLS: " + last_error());
    }
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    // Every session proves its peer afresh.
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
    SSL_CTX_set_cert_verify_callback(context, TlsChannel::verify, nullptr);
    // A daemon has nobody to ask for a passphrase.
    SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });

    require(SSL_CTX_use_certificate_chain_file(context, settings.certificate.c_str()) == 1,
            "certificate", settings.certificate);
    require(SSL_CTX_use_PrivateKey_file(context, settings.key.c_str(), SSL_FILETYPE_PEM) == 1 &&
                SSL_CTX_check_private_key(context) == 1,
            "key", settings.key);
    if (settings.ca) {
        trust(context, *settings.ca, settings.crl);
    }
}

TlsChannel::TlsChannel(std::shared_ptr<const TlsContext> context,
                       std::optional<std::string> peer_name)
    : context_(std::move(context)),
      peer_name_(std::move(peer_name)),
      ssl_(SSL_new(context_->context_.get()), SSL_free) {
    if (ssl_ == nullptr) {
        throw std::bad_alloc();
    }
    SSL_set_app_data(ssl_.get(), this);
    SSL_set_bio(ssl_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    (context_->role_ == Role::pcc ? SSL_set_connect_state : SSL_set_accept_state)(ssl_.get());
}

bool TlsChannel::is_established() const {
    return SSL_is_init_finished(ssl_.get()) != 0;
}

TlsChannel::Bytes TlsChannel::receive(std::span<const std::uint8_t> wire) {
    // OpenSSL reads nothing past a close_notify, so what follows one would only pile up.
    if ((SSL_get_shutdown(ssl_.get()) & SSL_RECEIVED_SHUTDOWN) != 0) {
        throw TlsError("TLS: the peer went on sending after it had closed");
    }
    ERR_clear_error();
    BIO_write(SSL_get_rbio(ssl_.get()), wire.data(), wire.size());
    Bytes plain;
    std::array<std::uint8_t, 16384> record;
    int size = 0;
    while ((size = SSL_read(ssl_.get(), record.data(), record.size())) > 0) {
        plain.insert(plain.end(), record.begin(), record.begin() + size);
    }
    // After the peer's close_notify, the end of the TCP connection says the rest.
    const int error = SSL_get_error(ssl_.get(), size);
    if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_ZERO_RETURN) {
        throw TlsError("TLS: " + (distrust_.empty() ? last_error() : distrust_));
    }
    return plain;
}

void TlsChannel::send(std::span<const std::uint8_t> plain) {
    SSL_write(ssl_.get(), plain.data(), plain.size());  // into memory, so whole
}

void TlsChannel::close() {
    if (is_established()) {
        SSL_shutdown(ssl_.get());
    }
}

void TlsChannel::drain(Bytes& wire) {
    BIO* output = SSL_get_wbio(ssl_.get());
    const std::size_t size = BIO_ctrl_pending(output);
    wire.resize(wire.size() + size);
    BIO_read(output, wire.data() + wire.size() - size, size);
}

int TlsChannel::verify(X509_STORE_CTX* chain, void* /*unused*/) {
    auto* ssl =
        static_cast<SSL*>(X509_STORE_CTX_get_ex_data(chain, SSL_get_ex_data_X509_STORE_CTX_idx()));
    auto& self = *static_cast<TlsChannel*>(SSL_get_app_data(ssl));
    self.distrust_ = self.why_untrusted(chain);
    return self.distrust_.empty() ? 1 : 0;
}

// Empty if it is trusted.
std::string TlsChannel::why_untrusted(X509_STORE_CTX* chain) const {
    X509* certificate = X509_STORE_CTX_get0_cert(chain);
    model::TlsSettings::Fingerprint fingerprint{};
    if (X509_digest(certificate, EVP_sha256(), fingerprint.data(), nullptr) == 1 &&
        std::ranges::count(context_->fingerprints_, fingerprint) > 0) {
        return {};
    }
    if (X509_verify_cert(chain) != 1) {
        return fmt::format("the peer's certificate is not trusted: {}",
                           X509_verify_cert_error_string(X509_STORE_CTX_get_error(chain)));
    }
    if (peer_name_ && !names(certificate, *peer_name_)) {
        X509_STORE_CTX_set_error(chain, X509_V_ERR_HOSTNAME_MISMATCH);
        return fmt::format("the peer's certificate is not for {:?}", *peer_name_);
    }
    return {};
}

}  // namespace braid::pcep
