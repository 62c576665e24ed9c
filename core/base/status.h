// Passing errors up, and wording them.

#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

#define DRAPE_RETURN_IF_ERROR(expression)                                      \
  do {                                                                         \
    if (absl::Status failure_ = (expression); !failure_.ok()) return failure_; \
  } while (false)

// Declares `name` as the value of a StatusOr, or returns its error.
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is declared here.
#define DRAPE_ASSIGN_OR_RETURN(name, expression)  \
  auto name##_or = (expression);                  \
  if (!name##_or.ok()) return name##_or.status(); \
  auto& name = *name##_or
// NOLINTEND(bugprone-macro-parentheses)

namespace drape::core {

template <class... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// The shortest text that reads back as the same number.
std::string Exact(double value);

// A user's text in quotes, shortened and with control characters escaped.
std::string Quoted(std::string_view text);

}  // namespace drape::core
