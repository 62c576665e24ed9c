#include "client/cli/commands/fit_flags.h"

#include <algorithm>
#include <array>
#include <limits>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/distance.h"
#include "client/cli/output/report.h"
#include "client/cli/output/spelling.h"

namespace drape::cli {
namespace {

// The names that --help and completion offer. It is the server that decides, and it may know more.
constexpr std::array kMethods = {"hybrid-cubic", "hybrid-quintic",  "clough-tocher",
                                 "powell-sabin", "powell-sabin-12", "zhan",
                                 "linear",       "nearest"};
constexpr std::array kEstimators = {"auto",      "adaptive",        "star-plane",
                                    "nielson",   "nielson-tension", "polynomial",
                                    "published", "shared"};

using Names = std::span<const char* const>;

void DeclareName(Flags& flags, const char* flag, Names offered, const char* help,
                 std::string* name) {
  flags.Add(flag, absl::StrJoin(offered, "|"), help, [name](const std::string& text) {
    *name = absl::AsciiStrToLower(text);
    return text.empty() ? absl::InvalidArgumentError("the value is empty") : absl::OkStatus();
  });
}

bool IsEmptyOrAmong(const std::string& name, Names offered) {
  return name.empty() || std::ranges::find(offered, name) != offered.end();
}

absl::Status ParseBounds(const std::string& text, v1::Bounds& bounds) {
  const std::vector<std::string> ends = absl::StrSplit(text, ',');
  if (ends.size() != 2 || text == ",") {
    return absl::InvalidArgumentError("\"" + text + "\" is not MIN,MAX or MIN, or ,MAX");
  }
  for (const bool upper : {false, true}) {
    const std::string& end = ends[upper];
    if (end.empty() || end == (upper ? "inf" : "-inf")) continue;
    const absl::StatusOr<std::vector<double>> number = ParseNumbers(end, 1, 1);
    if (!number.ok()) return number.status();
    upper ? bounds.set_max(number->front()) : bounds.set_min(number->front());
  }
  if (bounds.has_min() && bounds.has_max() && bounds.min() > bounds.max()) {
    return absl::InvalidArgumentError("in \"" + text + "\", MIN is above MAX");
  }
  return absl::OkStatus();
}

}  // namespace

void DeclareFitFlags(Flags& flags, v1::FitOptions* options) {
  constexpr int64_t kMostInt = std::numeric_limits<int32_t>::max();
  flags.Switch("--smooth",
               "The samples are noisy: estimate the fields, with standard errors, by kriging",
               [=] { options->set_smooth(true); });
  DeclareName(flags, "--method", kMethods,
              "Default: hybrid-cubic; on a mesh zhan; with --bounds powell-sabin",
              options->mutable_method());
  flags.Choice("--domain", {"plane", "sphere", "sphere-like", "surface"},
               "Where the samples lie (default: as the columns say)", [=](const std::string& name) {
                 for (int domain = v1::Domain_MIN; domain <= v1::Domain_MAX; ++domain) {
                   if (name == DomainName(v1::Domain(domain)))
                     options->set_domain(v1::Domain(domain));
                 }
               });
  flags.Switch("--rescale", "Scale x and y to the same span, for axes in different units",
               [=] { options->set_rescale(true); });
  flags.Add("--bounds", "MIN,MAX", "Keep the fields within limits; either may be left out",
            [=](const std::string& text) { return ParseBounds(text, *options->mutable_bounds()); });
  flags.Choice("--duplicates", {"mean", "median", "mode", "first", "last", "min", "max"},
               "What rows at one place count as (default: mean)",
               [=](const std::string& rule) { options->set_duplicates(rule); });
  flags.Text("--like", "MODEL", "Reuse the geometry of a model fitted on the same rows",
             options->mutable_like());
  flags.Integer("--vertices", "N", "Smooth the samples onto about N vertices", 1, kMostInt,
                [=](int64_t n) { options->set_vertex_count(static_cast<int32_t>(n)); });
  DeclareName(flags, "--estimator", kEstimators, "How derivatives are found (default: auto)",
              options->mutable_estimator());
  flags.Choice("--interior", {"I", "II", "III", "linear"},
               "A cubic's interior rule; II and III need hybrid-cubic (default: I)",
               [=](const std::string& rule) { options->set_interior(rule); });
  flags.Integer("--blend-exponent", "N", "The exponent of the hybrid patches' blend", 0, kMostInt,
                [=](int64_t m) { options->set_blend_exponent(static_cast<int32_t>(m)); });
  flags.Switch("--as-published", "Use the papers' exact form, which is less accurate",
               [=] { options->set_as_published(true); });
  DeclareDistanceFlag(
      flags, "--radius", "R",
      "The sphere's radius, such as 6371km, for gradients, areas and gaps (default: "
      "the unit sphere, and the Earth for gaps in km or m)",
      [=](double radius, v1::Unit unit) {
        options->set_radius(radius);
        options->set_radius_unit(unit);
      });
  flags.Add("--center", "X,Y,Z", "The centre of a sphere-like body", [=](const std::string& text) {
    const absl::StatusOr<std::vector<double>> center = ParseNumbers(text, 3, 3);
    if (center.ok()) options->mutable_center()->Assign(center->begin(), center->end());
    return center.status();
  });
  flags.Positive("--max-distance", "D", "How far from the mesh a sample or a query may lie",
                 [=](double distance) { options->set_max_distance(distance); });
  flags.Switch("--skip-invalid", "Skip rows with an impossible coordinate or an infinite value",
               [=] { options->set_skip_invalid(true); });
  flags.Switch("--if-absent", "Fail if the model exists", [=] { options->set_if_absent(true); });
  flags.Integer("--if-version", "N", "Fail unless the model has this version", 0,
                std::numeric_limits<int64_t>::max(),
                [=](int64_t n) { options->set_if_version(n); });
  flags.Positive("--lease", "SECONDS", "Remove the model once it has gone unused for this long",
                 [=](double seconds) { options->set_lease_seconds(seconds); });
}

absl::Status CheckNames(const client::Client& client, const std::string& model,
                        const v1::FitOptions& options) {
  if (IsEmptyOrAmong(options.method(), kMethods) &&
      IsEmptyOrAmong(options.estimator(), kEstimators)) {
    return absl::OkStatus();
  }
  // A fit without samples always fails, but the names are the first thing that it checks.
  v1::FitOptions names;
  names.set_method(options.method());
  names.set_estimator(options.estimator());
  const std::string refusal(client.Fit(model, {}, names).status().message());
  const bool unknown = refusal.starts_with("`method`") || refusal.starts_with("`estimator`");
  return unknown ? UsageError(WithFlags(refusal)) : absl::OkStatus();
}

}  // namespace drape::cli
