// Who may call: bearer tokens that allow everything, or only reading.

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace drape::server {

enum class Permission : std::uint8_t { kRead, kWrite };

// It keeps only the tokens' digests, compares them in constant time, and repeats no token in an
// error. Threads: immutable.
class Access {
 public:
  // Each file has one token a line, and its name may be empty. With neither, all is allowed.
  static absl::StatusOr<Access> Load(const std::string& token_file,
                                     const std::string& read_token_file);

  bool open() const { return writers_.empty() && readers_.empty(); }

  // `authorization` is the header's value, or empty. Fails as kUnauthenticated without a good
  // token, and as kPermissionDenied if the token allows too little.
  absl::Status Check(absl::string_view authorization, Permission needed) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  static Digest DigestOf(absl::string_view token);
  static bool Contains(const std::vector<Digest>& digests, const Digest& digest);
  static absl::StatusOr<std::vector<Digest>> ReadTokens(const char* flag, const std::string& path);

  std::vector<Digest> writers_, readers_;
};

}  // namespace drape::server
