// An address to listen on.

#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace drape::server {

// A name stands for one of its addresses, IPv4 if it has one. Given several, gRPC would be content
// with any one, and a port that another server holds would go unnoticed.
struct Address {
  std::string host;     // As it was given.
  std::string numeric;  // Such as "127.0.0.1" or "[::1]".
  int port = 0;         // 0 lets the system choose.
  bool loopback = false;

  // `text` is HOST:PORT, and `flag` names it in errors.
  static absl::StatusOr<Address> Resolve(const char* flag, const std::string& text);

  std::string target() const { return numeric + ":" + std::to_string(port); }

  // Says why nothing could listen here, which the libraries that do the listening don't.
  absl::Status CheckFree(const char* flag) const;
};

// gRPC takes 0.0.0.0 to mean every IPv6 address too, unless it finds the port taken there. So while
// this lasts, it holds that port on IPv6 alone. With any other address it does nothing.
class Ipv6Fence {
 public:
  explicit Ipv6Fence(Address address);
  Ipv6Fence(const Ipv6Fence&) = delete;
  Ipv6Fence& operator=(const Ipv6Fence&) = delete;
  ~Ipv6Fence();

  // Where to listen. On 0.0.0.0, a port of 0 has become a free one.
  const Address& address() const { return address_; }

 private:
  Address address_;
  int socket_ = -1;
};

}  // namespace drape::server
