#include "server/store/model_name.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace drape::server {

absl::Status CheckModelName(const std::string& name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  if (!name.empty() && name.size() <= 128 && absl::ascii_isalnum(name[0]) &&
      std::all_of(name.begin(), name.end(), allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("model is ", name.empty() ? "missing" : core::Quoted(name),
                   "; a model's name has 1 to 128 letters, digits, \".\", \"_\" or \"-\", and "
                   "starts with a letter or a digit"));
}

absl::Status NoSuchModel(const std::string& name) {
  return absl::NotFoundError(absl::StrCat("there is no model ", core::Quoted(name),
                                          "; fit it first, or list the models with Stats"));
}

}  // namespace drape::server
