#include "client/cli/commands/fit_flags.h"

#include <limits>

#include "absl/strings/str_split.h"
#include "client/cli/distance.h"
#include "client/cli/output/report.h"

namespace drape::cli {
namespace {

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
  flags.Choice("--method",
               {"hybrid-cubic", "hybrid-quintic", "clough-tocher", "powell-sabin",
                "powell-sabin-12", "zhan", "linear", "nearest"},
               "Default: hybrid-cubic; on a mesh zhan; with --bounds powell-sabin",
               [=](const std::string& method) { options->set_method(method); });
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
  flags.Text("--like", "MODEL", "Reuse the geometry of a model fitted on the same rows",
             options->mutable_like());
  flags.Integer("--vertices", "N", "Smooth the samples onto about N vertices", 1, kMostInt,
                [=](int64_t n) { options->set_vertex_count(static_cast<int32_t>(n)); });
  flags.Choice(
      "--estimator",
      {"auto", "adaptive", "star-plane", "nielson", "nielson-tension", "polynomial", "published"},
      "How derivatives are found (default: auto)",
      [=](const std::string& estimator) { options->set_estimator(estimator); });
  flags.Choice("--interior", {"I", "II", "III", "linear"},
               "The hybrid cubic's interior rule (default: I)",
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

}  // namespace drape::cli
