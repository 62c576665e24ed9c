// The flags that say how to reach the server.

#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/flags.h"
#include "drape/client.h"

namespace drape::cli {

class ConnectFlags {
 public:
  void Declare(Flags& flags);

  // Reads the token and the certificates.
  absl::StatusOr<client::Client> Connect() const;

  // What the user can do about a failure to reach or to convince the server. Empty for others.
  std::string Remedy(const absl::Status& status) const;

 private:
  bool UsesTls() const;

  client::ConnectOptions options_;
  bool tls_ = false;
  std::string token_file_, ca_file_, cert_file_, key_file_, server_name_;
};

}  // namespace drape::cli
