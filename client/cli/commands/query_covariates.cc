#include "client/cli/commands/query_covariates.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/covariates.h"

namespace drape::cli {
namespace {

using client::FieldColumn;

std::string OrFromModel(const std::string& name) {
  return absl::StrCat(", or take it from another model with --covariate-model ",
                      Quote(name + "=MODEL"));
}

absl::Status CheckIsCovariate(const std::string& name, const std::vector<std::string>& names) {
  if (std::ranges::count(names, name) > 0) return absl::OkStatus();
  const auto quote = [](std::string* out, const std::string& own) { *out += Quote(own); };
  return UsageError(absl::StrCat("the model has no covariate ", Quote(name),
                                 names.empty() ? ", nor any other; leave it out"
                                               : "; it has " + absl::StrJoin(names, ", ", quote)));
}

// The column of a covariate that no flag speaks of.
absl::StatusOr<size_t> FindOwnColumn(const Table& table, const std::string& name, bool from_at) {
  if (HasColumn(table, name)) return FindColumn(table, name);
  if (from_at) {
    return absl::InvalidArgumentError(
        absl::StrCat("the model needs its covariate ", Quote(name), "; end each --at with ",
                     Quote("," + name + "=VALUE"), OrFromModel(name)));
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "it has no column for the model's covariate ", Quote(name), ": ", ListColumns(table),
      "; add one, name one with --covariate ", Quote(name + "=COL"), OrFromModel(name)));
}

// Requires that the covariate has its values.
absl::Status AddDerivatives(const Table& table, const Frame& frame, bool from_at,
                            CovariateColumns& covariate) {
  const std::string stem = NameColumns(table, {})[covariate.sources.front().column];
  std::vector<std::string> lacking;
  for (const FieldColumn& part : client::kFieldColumns) {
    if (part.part != FieldColumn::kGradient || !GoesWith(part, frame)) continue;
    const std::string name = absl::StrCat(stem, "_", part.name);
    if (!HasColumn(table, name)) {
      lacking.push_back(Quote(from_at ? "," + name + "=VALUE" : name));
      continue;
    }
    const absl::StatusOr<size_t> column = FindColumn(table, name);
    if (!column.ok()) return column.status();
    covariate.sources.push_back({part, *column});
  }
  if (lacking.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("a gradient needs that of covariate ", Quote(covariate.name), " too; ",
                   from_at ? "end each --at with " : "add columns named ",
                   absl::StrJoin(lacking, " and "), " (0 gives the slope at a constant ",
                   Quote(covariate.name), ")", OrFromModel(covariate.name)));
}

}  // namespace

absl::StatusOr<std::vector<CovariateColumns>> FindCovariates(const Table& table, const Frame& frame,
                                                             const v1::FitReport& report,
                                                             const v1::QueryOptions& options,
                                                             const CovariateRequest& request) {
  std::vector<std::string> names = CovariatesOf(report);
  std::map<std::string, std::string> words;
  for (const auto& [name, word] : request.words) words[CovariateMeant(name, report)] = word;
  for (const auto& [name, word] : words) {
    if (absl::Status known = CheckIsCovariate(name, names); !known.ok()) return known;
  }
  for (const v1::CovariateModel& model : options.covariate_models()) {
    const std::string& name = model.covariate();
    if (absl::Status known = CheckIsCovariate(name, CovariatesOf(report)); !known.ok())
      return known;
    if (words.contains(name)) {
      return UsageError("give " + Quote(name) + " with --covariate or --covariate-model, not both");
    }
    std::erase(names, name);
  }

  std::vector<CovariateColumns> covariates;
  for (const std::string& name : names) {
    const absl::StatusOr<size_t> column = words.contains(name)
                                              ? FindColumn(table, words[name])
                                              : FindOwnColumn(table, name, request.from_at);
    if (!column.ok()) return column.status();
    covariates.push_back({name, {{client::kFieldColumns.front(), *column}}});
    if (!request.gradient) continue;
    absl::Status added = AddDerivatives(table, frame, request.from_at, covariates.back());
    if (!added.ok()) return added;
  }
  return covariates;
}

}  // namespace drape::cli
