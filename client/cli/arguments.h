// Parses the command line against the descriptions of flags.h.

#pragma once

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/flags.h"

namespace drape::cli {

struct Subcommand {
  std::string name;
  std::string summary;
  Flags flags;
};

// What the command line asks for: a subcommand, or only the text of --help or --version.
struct Request {
  const Subcommand* subcommand = nullptr;
  std::string text;
};

// Sets every flag that was given or has its variable set. `common` flags may stand before or after
// the subcommand. Every error is a UsageError.
absl::StatusOr<Request> ParseArguments(int argc, const char* const* argv, const Flags& common,
                                       std::span<const Subcommand> subcommands);

}  // namespace drape::cli
