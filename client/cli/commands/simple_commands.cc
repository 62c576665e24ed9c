// The commands that make one call and print its reply.

#include <limits>
#include <optional>

#include "client/cli/command.h"
#include "client/cli/covariates.h"
#include "client/cli/output/console.h"
#include "client/cli/output/progress.h"
#include "client/cli/output/report.h"
#include "client/cli/output/smoothing.h"
#include "client/cli/output/spelling.h"

namespace drape::cli {
namespace {

class StatsCommand final : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model (default: the server and all its models)", &model_);
    DeclareJsonFlag(flags, &json_);
  }

  absl::Status Run(const client::Client& client) override {
    const absl::StatusOr<v1::StatsResponse> stats = client.Stats(model_);
    if (!stats.ok()) return stats.status();
    if (json_) return PrintJson(*stats);
    return Print(model_.empty() ? DescribeServer(*stats) : DescribeModel(*stats));
  }

 private:
  std::string model_;
  bool json_ = false;
};

class ValidateCommand final : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model", &model_).required = true;
    flags.Integer("--worst", "N", "How many of the worst samples to list (default: 10)", 0,
                  std::numeric_limits<int>::max(), [this](int64_t n) { worst_count_ = n; });
    DeclareJsonFlag(flags, &json_);
  }

  absl::Status Run(const client::Client& client) override {
    absl::StatusOr<v1::ValidateResponse> validation;
    ShowWhile("cross-validating", [&] { validation = client.Validate(model_, worst_count_); });
    if (!validation.ok()) return WithFlags(validation.status());
    absl::Status printed = json_ ? PrintJson(*validation) : Print(DescribeValidation(*validation));
    for (const v1::FieldValidation& field : validation->fields()) {
      if (const std::optional<std::string> hint = HintAtSmoothing(field)) Note(*hint);
    }
    return printed;
  }

 private:
  std::string model_;
  std::optional<int> worst_count_;
  bool json_ = false;
};

class IntegrateCommand final : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model", &model_).required = true;
    DeclareCovariateModelFlag(flags, &covariate_models_);
    DeclareJsonFlag(flags, &json_);
  }

  absl::Status Run(const client::Client& client) override {
    if (!covariate_models_.empty()) {
      const absl::StatusOr<v1::FitReport> report = ReportOf(client, model_);
      if (!report.ok()) return report.status();
      SpellCovariates(*report, covariate_models_);
    }
    absl::StatusOr<v1::IntegrateResponse> integrals;
    ShowWhile("integrating", [&] {
      integrals = client.Integrate(model_, {covariate_models_.begin(), covariate_models_.end()});
    });
    if (!integrals.ok()) return WithFlags(integrals.status());
    return json_ ? PrintJson(*integrals) : Print(DescribeIntegrals(*integrals));
  }

 private:
  std::string model_;
  CovariateModels covariate_models_;
  bool json_ = false;
};

class DeleteCommand final : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Text("NAME", "", "The model", &model_).required = true;
  }

  absl::Status Run(const client::Client& client) override { return client.Delete(model_); }

 private:
  std::string model_;
};

class HealthCommand final : public Command {
 public:
  void Declare(Flags& /*flags*/) override {}

  absl::Status Run(const client::Client& client) override {
    if (absl::Status status = client.Health(); !status.ok()) return status;
    return Print("serving\n");
  }
};

}  // namespace

std::unique_ptr<Command> MakeStatsCommand() { return std::make_unique<StatsCommand>(); }
std::unique_ptr<Command> MakeValidateCommand() { return std::make_unique<ValidateCommand>(); }
std::unique_ptr<Command> MakeIntegrateCommand() { return std::make_unique<IntegrateCommand>(); }
std::unique_ptr<Command> MakeDeleteCommand() { return std::make_unique<DeleteCommand>(); }
std::unique_ptr<Command> MakeHealthCommand() { return std::make_unique<HealthCommand>(); }

}  // namespace drape::cli
