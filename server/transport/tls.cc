#include "server/transport/tls.h"

#include <openssl/pem.h>
#include <openssl/x509.h>

#include <memory>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/transport/secret_file.h"

namespace drape::server {
namespace {

// The first object in `pem` that `read` finds, or null.
template <typename T, typename Read>
std::unique_ptr<T, void (*)(T*)> Parse(const std::string& pem, Read read, void (*release)(T*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  // Without this, OpenSSL would ask the terminal for an encrypted key's password.
  pem_password_cb* const no_password = [](char*, int, int, void*) { return -1; };
  return {read(text.get(), nullptr, no_password, nullptr), release};
}

absl::Status NotPem(const char* flag, const std::string& path, const char* content) {
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " ", path, " holds no ", content, " in PEM form"));
}

}  // namespace

absl::StatusOr<Tls> Tls::Load(const std::string& cert_file, const std::string& key_file,
                              const std::string& client_ca_file) {
  Tls tls;
  DRAPE_ASSIGN_OR_RETURN(chain, ReadSecretFile("--tls-cert", cert_file));
  tls.certificate_chain = std::move(chain);
  DRAPE_ASSIGN_OR_RETURN(private_key, ReadSecretFile("--tls-key", key_file));
  tls.private_key = std::move(private_key);
  const auto certificate = Parse(tls.certificate_chain, PEM_read_bio_X509, X509_free);
  if (!certificate) return NotPem("--tls-cert", cert_file, "certificate");
  const auto key = Parse(tls.private_key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) return NotPem("--tls-key", key_file, "unencrypted private key");
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("--tls-key ", key_file, " is not the key of --tls-cert ", cert_file));
  }
  if (client_ca_file.empty()) return tls;
  DRAPE_ASSIGN_OR_RETURN(authorities, ReadSecretFile("--tls-client-ca", client_ca_file));
  tls.client_authorities = std::move(authorities);
  if (!Parse(tls.client_authorities, PEM_read_bio_X509, X509_free)) {
    return NotPem("--tls-client-ca", client_ca_file, "certificate");
  }
  return tls;
}

}  // namespace drape::server
