#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "control/model/tls_settings.hpp"
#include "control/pcep/capabilities.hpp"

struct ssl_ctx_st;
struct ssl_st;
struct x509_store_ctx_st;

// TLS with certificates at both ends, as a filter on bytes. It has no socket.
namespace braid::pcep {

class TlsError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// A speaker's certificate, and whom it trusts. The PCC is the TLS client.
class TlsContext {
public:
    // Throws TlsError, naming the file and the cause.
    TlsContext(Role role, const model::TlsSettings& settings);

private:
    friend class TlsChannel;

    Role role_;
    std::vector<model::TlsSettings::Fingerprint> fingerprints_;
    std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
};

class TlsChannel {
public:
    using Bytes = std::vector<std::uint8_t>;

    // `peer_name`, a DNS name or an address, must be in a certificate that a CA vouches for.
    TlsChannel(std::shared_ptr<const TlsContext> context, std::optional<std::string> peer_name);
    TlsChannel(const TlsChannel&) = delete;
    TlsChannel& operator=(const TlsChannel&) = delete;

    bool is_established() const;

    // Advances the handshake, and returns the plain text that `wire` completes. Throws TlsError.
    Bytes receive(std::span<const std::uint8_t> wire);
    void send(std::span<const std::uint8_t> plain);
    void close();
    // Moves what is to go on the wire to the end of `wire`.
    void drain(Bytes& wire);

private:
    friend class TlsContext;

    static int verify(x509_store_ctx_st* chain, void* unused);
    std::string why_untrusted(x509_store_ctx_st* chain) const;

    std::shared_ptr<const TlsContext> context_;
    std::optional<std::string> peer_name_;
    std::string distrust_;
    std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
};

}  // namespace braid::pcep
