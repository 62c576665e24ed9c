// A server that a benchmark starts.

#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace drape::bench {

class ServerProcess {
 public:
  // Runs `command` with an empty environment, and waits for its line "listening on HOST:PORT".
  // The server is killed on destruction, or when this process ends. Throws std::runtime_error.
  explicit ServerProcess(std::vector<std::string> command);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }

 private:
  pid_t pid_ = 0;
  std::string address_;
};

}  // namespace drape::bench
