// `drape health`

#include "client/cli/command.h"
#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

class HealthCommand final : public Command {
 public:
  void Declare(Flags& /*flags*/) override {}

  absl::Status Run(const client::Client& client) override {
    if (absl::Status status = client.Health(); !status.ok()) return status;
    return Print("serving\n");
  }
};

}  // namespace

std::unique_ptr<Command> MakeHealthCommand() { return std::make_unique<HealthCommand>(); }

}  // namespace drape::cli
