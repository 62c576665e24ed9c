// The server's command line and environment.

#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include "server/base/log.h"
#include "server/rpc/limits.h"

namespace drape::server {

// A string is empty if its flag was not given.
struct Flags {
  std::string listen = "127.0.0.1:50051";
  std::string metrics_listen;
  std::string data_dir, store;  // At most one of them.
  double max_staleness = 0;     // Seconds.
  int threads = 0;
  std::int64_t max_memory = 0;
  std::string token_file, read_token_file;
  bool no_auth = false;
  std::string tls_cert, tls_key, tls_client_ca;
  LogFormat log_format = LogFormat::kText;
  LogLevel log_level = LogLevel::kInfo;
  Limits limits;
};

inline constexpr int kWrongUsage = 2;

// The flags with every default filled in; or, once help, the version or a usage error has been
// printed, the exit status.
std::variant<Flags, int> ParseFlags(int argc, char** argv);

}  // namespace drape::server
