#include "client/cli/covariates.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/names.h"

namespace drape::cli {
namespace {

// A model's name holds neither "=" nor ":", but a column's or a field's may hold both.
absl::Status ParseCovariateModel(const std::string& text, v1::CovariateModel& parsed) {
  const size_t colon = std::min(text.find(':', text.find('=')), text.size());
  const size_t equals = text.rfind('=', colon);
  if (equals == std::string::npos || equals == 0 || equals + 1 == colon ||
      colon + 1 == text.size()) {
    return absl::InvalidArgumentError(
        Quote(text) + " is not COL=MODEL or COL=MODEL:FIELD, such as elevation=terrain");
  }
  parsed.set_covariate(text.substr(0, equals));
  parsed.set_model(text.substr(equals + 1, colon - equals - 1));
  if (colon < text.size()) parsed.set_field(text.substr(colon + 1));
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> CovariatesOf(const v1::FitReport& report) {
  std::vector<std::string> names;
  if (report.fields().empty()) return names;
  for (const v1::CovariateSlope& slope : report.fields(0).smoothing().covariates()) {
    names.push_back(slope.name());
  }
  return names;
}

std::string CovariateMeant(const std::string& word, const v1::FitReport& report) {
  std::vector<std::string> names = CovariatesOf(report);
  std::erase_if(names, [&](const std::string& name) {
    return !absl::EqualsIgnoreCase(name, word) && !absl::EqualsIgnoreCase(BareName(name), word);
  });
  return names.size() == 1 ? names.front() : word;
}

void DeclareCovariateModelFlag(Flags& flags, CovariateModels* models) {
  flags
      .Add("--covariate-model", "COL=MODEL[:FIELD]",
           "Take a covariate from another model, such as a terrain; repeat for more",
           [models](const std::string& text) { return ParseCovariateModel(text, *models->Add()); })
      .repeats = true;
}

void SpellCovariates(const v1::FitReport& report, CovariateModels& models) {
  for (v1::CovariateModel& model : models) {
    model.set_covariate(CovariateMeant(model.covariate(), report));
  }
}

}  // namespace drape::cli
