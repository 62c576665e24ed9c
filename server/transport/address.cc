#include "server/transport/address.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"

namespace drape::server {
namespace {

using AddressList = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

absl::StatusOr<AddressList> LookUp(const char* flag, absl::string_view host, int port) {
  if (absl::ConsumePrefix(&host, "[")) absl::ConsumeSuffix(&host, "]");
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error =
      getaddrinfo(std::string(host).c_str(), std::to_string(port).c_str(), &hints, &found);
  if (error == 0) return AddressList(found, freeaddrinfo);
  return absl::InvalidArgumentError(
      absl::StrCat("cannot resolve the host ", host, " of ", flag, ": ", gai_strerror(error)));
}

// A port that is free on every IPv4 address, or 0.
int FreePort() {
  const int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (probe < 0) return 0;
  sockaddr_in any{.sin_family = AF_INET};
  socklen_t size = sizeof any;
  auto* name = reinterpret_cast<sockaddr*>(&any);
  const bool found = bind(probe, name, size) == 0 && getsockname(probe, name, &size) == 0;
  close(probe);
  return found ? ntohs(any.sin_port) : 0;
}

}  // namespace

absl::StatusOr<Address> Address::Resolve(const char* flag, const std::string& text) {
  Address address;
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || !absl::SimpleAtoi(text.substr(colon + 1), &address.port) ||
      address.port < 0 || address.port > 65535) {
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " is \"", text, "\"; it must be HOST:PORT, such as 127.0.0.1:50051"));
  }
  address.host = colon == 0 ? "0.0.0.0" : text.substr(0, colon);
  DRAPE_ASSIGN_OR_RETURN(list, LookUp(flag, address.host, address.port));
  const addrinfo* chosen = list.get();
  while (chosen != nullptr && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
  if (chosen == nullptr) chosen = list.get();

  std::array<char, NI_MAXHOST> name{};
  getnameinfo(chosen->ai_addr, chosen->ai_addrlen, name.data(), name.size(), nullptr, 0,
              NI_NUMERICHOST);
  address.numeric =
      chosen->ai_family == AF_INET ? name.data() : absl::StrCat("[", name.data(), "]");
  address.loopback = absl::StartsWith(address.numeric, "127.") || address.numeric == "[::1]";
  return address;
}

absl::Status Address::CheckFree(const char* flag) const {
  DRAPE_ASSIGN_OR_RETURN(list, LookUp(flag, numeric, port));
  const int probe = socket(list->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int on = 1;
  const bool bound = probe >= 0 &&
                     setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
                     bind(probe, list->ai_addr, list->ai_addrlen) == 0;
  const int error = errno;
  if (probe >= 0) close(probe);
  // gRPC makes do with IPv4 for "every address" on a machine without IPv6.
  if (bound || (numeric == "[::]" && error == EAFNOSUPPORT)) return absl::OkStatus();
  return absl::UnavailableError(absl::StrCat(
      "cannot listen on ", host, ":", port, ": ", std::generic_category().message(error),
      error == EADDRINUSE ? "; stop what holds the port, or choose another with "
                          : "; choose another address with ",
      flag));
}

Ipv6Fence::Ipv6Fence(Address address) : address_(std::move(address)) {
  if (address_.numeric != "0.0.0.0") return;
  if (address_.port == 0) address_.port = FreePort();
  // Should a step fail, IPv6 is absent or its port is taken, and gRPC can't have it either.
  socket_ = socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (socket_ < 0) return;
  const int on = 1;
  const sockaddr_in6 any{.sin6_family = AF_INET6, .sin6_port = htons(address_.port)};
  setsockopt(socket_, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on);
  setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (bind(socket_, reinterpret_cast<const sockaddr*>(&any), sizeof any) == 0) listen(socket_, 0);
}

Ipv6Fence::~Ipv6Fence() {
  if (socket_ >= 0) close(socket_);
}

}  // namespace drape::server
