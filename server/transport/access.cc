#include "server/transport/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "server/transport/secret_file.h"

namespace drape::server {

absl::StatusOr<Access> Access::Load(const std::string& token_file,
                                    const std::string& read_token_file) {
  Access access;
  DRAPE_ASSIGN_OR_RETURN(writers, ReadTokens("--token-file", token_file));
  access.writers_ = std::move(writers);
  DRAPE_ASSIGN_OR_RETURN(readers, ReadTokens("--read-token-file", read_token_file));
  access.readers_ = std::move(readers);
  for (const Digest& reader : access.readers_) {
    if (Contains(access.writers_, reader)) {
      return absl::InvalidArgumentError(
          "--token-file and --read-token-file share a token, so readers could write; make a new "
          "one with: openssl rand -hex 32");
    }
  }
  return access;
}

absl::Status Access::Check(absl::string_view authorization, Permission needed) const {
  if (open()) return absl::OkStatus();
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) {
    return absl::UnauthenticatedError(
        "this server needs a token, sent as the header \"authorization: Bearer TOKEN\"");
  }
  const Digest digest = DigestOf(absl::StripAsciiWhitespace(authorization.substr(kScheme.size())));
  const bool writer = Contains(writers_, digest);
  const bool reader = Contains(readers_, digest);
  if (writer || (reader && needed == Permission::kRead)) return absl::OkStatus();
  return reader ? absl::PermissionDeniedError(
                      "this token may only read; to fit or delete, use one from the server's "
                      "--token-file")
                : absl::UnauthenticatedError("the token is not one of this server's");
}

Access::Digest Access::DigestOf(absl::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

bool Access::Contains(const std::vector<Digest>& digests, const Digest& digest) {
  bool found = false;
  for (const Digest& known : digests) {
    found |= CRYPTO_memcmp(known.data(), digest.data(), digest.size()) == 0;
  }
  return found;
}

absl::StatusOr<std::vector<Access::Digest>> Access::ReadTokens(const char* flag,
                                                               const std::string& path) {
  std::vector<Digest> digests;
  if (path.empty()) return digests;
  DRAPE_ASSIGN_OR_RETURN(text, ReadSecretFile(flag, path));
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    const absl::string_view token = absl::StripAsciiWhitespace(line);
    if (absl::StartsWith(token, "#")) continue;
    if (!std::all_of(token.begin(), token.end(), absl::ascii_isprint)) {
      return absl::InvalidArgumentError(
          absl::StrCat(flag, " ", path, " has a token that no header can carry; use plain ASCII"));
    }
    digests.push_back(DigestOf(token));
  }
  if (!digests.empty()) return digests;
  return absl::InvalidArgumentError(absl::StrCat(
      flag, " ", path, " is empty, or all comments; make a token with: openssl rand -hex 32"));
}

}  // namespace drape::server
