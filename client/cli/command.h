// What a subcommand of `drape` is. To add one, implement Command in a file of its own, declare its
// factory here, and list that in main.cc. Only arguments.cc knows the library that parses flags.

#pragma once

#include <memory>

#include "absl/status/status.h"
#include "client/cli/flags.h"
#include "drape/client.h"

namespace drape::cli {

class Command {
 public:
  virtual ~Command() = default;

  // Binds the positional arguments, in order, and the flags to members.
  virtual void Declare(Flags& flags) = 0;

  // Does the work once they are set. main prints a failure and picks the exit status: 2 for a
  // UsageError, and 1 for any other.
  virtual absl::Status Run(const client::Client& client) = 0;
};

std::unique_ptr<Command> MakeFitCommand();
std::unique_ptr<Command> MakeEvalCommand();
std::unique_ptr<Command> MakeGradientCommand();
std::unique_ptr<Command> MakeGridCommand();
std::unique_ptr<Command> MakeStatsCommand();
std::unique_ptr<Command> MakeValidateCommand();
std::unique_ptr<Command> MakeIntegrateCommand();
std::unique_ptr<Command> MakeDeleteCommand();
std::unique_ptr<Command> MakeHealthCommand();

// Declares the flags that all queries share, such as --field, --errors and --extrapolate.
void DeclareQueryFlags(Flags& flags, v1::QueryOptions* options);

void DeclareJsonFlag(Flags& flags, bool* json);

// Asks the server.
absl::StatusOr<v1::FitReport> ReportOf(const client::Client& client, const std::string& model);

}  // namespace drape::cli
