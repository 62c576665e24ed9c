// The server's TLS material, read and checked before anything listens.

#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace drape::server {

// PEM text.
struct Tls {
  std::string certificate_chain, private_key;
  std::string client_authorities;  // Empty unless clients must show a certificate.

  // `client_ca_file` may be empty.
  static absl::StatusOr<Tls> Load(const std::string& cert_file, const std::string& key_file,
                                  const std::string& client_ca_file);
};

}  // namespace drape::server
