// Finds the columns of a table of points that hold a model's covariates.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/cli/table_flags.h"
#include "client/cpp/field_columns.h"

namespace drape::cli {

struct CovariateColumns {
  struct Source {
    client::FieldColumn part;  // The values, or a derivative.
    size_t column;
  };

  std::string name;
  std::vector<Source> sources;
};

struct CovariateRequest {
  std::map<std::string, std::string> words;  // By --covariate: the column, for a covariate.
  bool gradient = false;                     // Whether derivatives are needed too.
  bool from_at = false;                      // Whether the table was made of --at's points.
};

// One entry for each covariate of the model that `options` does not take from another model. Its
// column has its name, and those of its derivatives are named as `drape gradient` names them.
absl::StatusOr<std::vector<CovariateColumns>> FindCovariates(const Table& table, const Frame& frame,
                                                             const v1::FitReport& report,
                                                             const v1::QueryOptions& options,
                                                             const CovariateRequest& request);

}  // namespace drape::cli
