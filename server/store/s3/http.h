// Signed HTTP requests to one bucket. This is all that knows libcurl.

#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "server/store/s3/settings.h"

namespace drape::server::s3 {

struct Request {
  std::string method;
  std::optional<std::string> file;  // Under the prefix. Absent for the bucket itself.
  std::map<std::string, std::string> query;
  std::vector<std::string> headers;
  std::string_view body;
  std::chrono::seconds longest_silence{10};
};

// No reply may be longer.
inline constexpr std::size_t kMaxReplyBody = 16U << 20U;

struct Reply {
  // "" if it is missing. `name` is in lower case.
  std::string Header(const std::string& name) const;
  std::optional<absl::Time> TimeIn(const std::string& header) const;

  int code = 0;            // 0 if no whole reply came.
  std::string failure;     // Why none came.
  bool untrusted = false;  // Whether that was the server's certificate.
  // How often the request went out: libcurl itself repeats it if a kept connection has died.
  int send_count = 0;
  std::map<std::string, std::string> headers;
  std::string body;
};

// Keeps connections open between requests. Threads: safe from any.
class Http {
 public:
  explicit Http(Settings settings);

  const Settings& settings() const { return settings_; }

  Reply Send(const Request& request, const Keys& keys) const;

 private:
  using Handle = std::unique_ptr<void, void (*)(void*)>;

  Handle Borrow() const;
  void GiveBack(Handle handle) const;
  std::string Url(const Request& request) const;

  const Settings settings_;
  mutable std::mutex mutex_;
  mutable std::vector<Handle> idle_;
};

}  // namespace drape::server::s3
