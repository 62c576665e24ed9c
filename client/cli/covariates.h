// The names of a model's covariates, and the flag that takes one from another model.

#pragma once

#include <string>
#include <vector>

#include "client/cli/flags.h"
#include "drape/client.h"

namespace drape::cli {

using CovariateModels = google::protobuf::RepeatedPtrField<v1::CovariateModel>;

std::vector<std::string> CovariatesOf(const v1::FitReport& report);

// The covariate that `word` means, as for a column: in any case, and without its unit. If there is
// none, or more than one, it is `word` itself.
std::string CovariateMeant(const std::string& word, const v1::FitReport& report);

// --covariate-model. Once the model's report is known, SpellCovariates gives them its names.
void DeclareCovariateModelFlag(Flags& flags, CovariateModels* models);
void SpellCovariates(const v1::FitReport& report, CovariateModels& models);

}  // namespace drape::cli
