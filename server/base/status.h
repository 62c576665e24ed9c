// Early returns for absl::Status and absl::StatusOr.

#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define RETURN_IF_ERROR(expression)                             \
  do {                                                          \
    if (absl::Status failure_ = (expression); !failure_.ok()) { \
      return failure_;                                          \
    }                                                           \
  } while (false)

// ASSIGN_OR_RETURN(const int size, SizeOrError());
#define ASSIGN_OR_RETURN(target, expression) \
  ASSIGN_OR_RETURN_AS(STATUS_NAME(result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define ASSIGN_OR_RETURN_AS(result, target, expression) \
  auto result = (expression);                           \
  if (!result.ok()) return result.status();             \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define STATUS_NAME(prefix, line) STATUS_PASTE(prefix, line)
#define STATUS_PASTE(prefix, line) prefix##line
