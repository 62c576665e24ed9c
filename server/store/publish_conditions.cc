#include "server/store/publish_conditions.h"

#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace drape::server {

absl::Status PublishConditions::Check(const std::string& name,
                                      std::optional<std::int64_t> version) const {
  if (cancelled && cancelled()) return absl::CancelledError("the fit was cancelled");
  if (if_absent && version) {
    return absl::AlreadyExistsError(
        absl::StrCat("model ", core::Quoted(name), " exists, and the fit asked for `if_absent`"));
  }
  if (if_version && if_version != version) {
    const std::string state = !version        ? "does not exist"
                              : *version == 0 ? "can't be read"
                                              : absl::StrCat("has version ", *version);
    return absl::AbortedError(absl::StrCat("model ", core::Quoted(name), " ", state,
                                           ", but the fit asked for `if_version=", *if_version,
                                           "`"));
  }
  return absl::OkStatus();
}

absl::Status CheckModelCount(std::int64_t count, std::int64_t max_models) {
  if (count < max_models) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("there are ", count,
                                                   " models, and --max-models is ", max_models,
                                                   "; delete one, or raise the limit"));
}

}  // namespace drape::server
