// Reads the small files that flags name: tokens, certificates and keys.

#pragma once

#include <cerrno>
#include <fstream>
#include <string>
#include <system_error>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "server/base/units.h"

namespace drape::server {

inline absl::StatusOr<std::string> ReadSecretFile(const char* flag, const std::string& path) {
  std::string text(4 * kMiB, '\0');
  std::ifstream file(path, std::ios::binary);
  if (file.is_open()) file.read(text.data(), std::ssize(text));
  if (file.eof()) return text.substr(0, file.gcount());
  return absl::InvalidArgumentError(
      absl::StrCat("cannot read ", flag, " ", path, ": ",
                   file.good() ? "it is too long" : std::generic_category().message(errno)));
}

}  // namespace drape::server
