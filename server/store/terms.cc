#include "server/store/terms.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "server/base/text.h"

namespace drape::server {

absl::Status Terms::Check(const std::string& name, std::optional<std::int64_t> version) const {
  if (cancelled && cancelled()) return absl::CancelledError("the fit was cancelled");
  if (if_absent && version) {
    return absl::AlreadyExistsError(
        absl::StrCat("model ", Quote(name), " exists, and the fit asked for if_absent"));
  }
  if (if_version && if_version != version) {
    const std::string state = !version        ? "does not exist"
                              : *version == 0 ? "can't be read"
                                              : absl::StrCat("has version ", *version);
    return absl::AbortedError(absl::StrCat("model ", Quote(name), " ", state,
                                           ", but the fit asked for if_version ", *if_version));
  }
  return absl::OkStatus();
}

absl::Status CheckModelName(const std::string& name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  if (!name.empty() && name.size() <= 128 && absl::ascii_isalnum(name[0]) &&
      std::all_of(name.begin(), name.end(), allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("model is ", name.empty() ? "missing" : Quote(name),
                   "; a model's name has 1 to 128 letters, digits, \".\", \"_\" or \"-\", and "
                   "starts with a letter or a digit"));
}

absl::Status CheckModelCount(std::int64_t count, std::int64_t max_models) {
  if (count < max_models) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("there are ", count,
                                                   " models, and --max-models is ", max_models,
                                                   "; delete one, or raise the limit"));
}

absl::Status NoSuchModel(const std::string& name) {
  return absl::NotFoundError(absl::StrCat("there is no model ", Quote(name),
                                          "; fit it first, or list the models with Stats"));
}

}  // namespace drape::server
