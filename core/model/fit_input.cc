#include "core/model/fit_input.h"

#include <set>

#include "core/base/status.h"
#include "core/domain/body/geometry.h"
#include "core/model/angle_rows.h"
#include "core/model/duplicates.h"
#include "core/model/like.h"
#include "core/model/noisy_rows.h"
#include "core/model/options.h"
#include "core/model/outlines.h"
#include "core/model/rows.h"

namespace drape::core {
namespace {

class InputReader {
 public:
  InputReader(Samples samples, const Model::Parts* like, const Monitor& monitor,
              Model::Parts& parts)
      : samples_(std::move(samples)), like_(like), monitor_(monitor), parts_(parts) {}

  absl::StatusOr<FitInput> Run(FitOptions options) && {
    if (like_ != nullptr && samples_.covariates.empty()) samples_.covariates = like_->covariates;
    options.smooth |=
        !samples_.covariates.empty() ||
        std::ranges::any_of(samples_.fields, [](const Field& f) { return !f.sigma.empty(); });
    report().options = like_ == nullptr ? options : Inherit(options, like_->report);
    // The default has one spelling, which the oldest format can hold.
    if (report().options.duplicates == kDuplicateRules.front()) report().options.duplicates.clear();
    DRAPE_RETURN_IF_ERROR(ReadRows());
    return FitInput{std::move(samples_), std::move(places_), std::move(mesh_)};
  }

 private:
  FitReport& report() { return parts_.report; }

  absl::Status ReadRows() {
    FitOptions& options = report().options;
    DRAPE_RETURN_IF_ERROR(CheckNames(options));  // First, so that a fit without rows can ask.
    DRAPE_ASSIGN_OR_RETURN(domain, like_ == nullptr ? DomainOf(samples_, options) : LikeDomain());
    const bool has_derivatives = std::ranges::any_of(samples_.fields, HasDerivatives);
    DRAPE_ASSIGN_OR_RETURN(settings, Resolve(options, domain, has_derivatives));
    report().domain = domain;
    report().method = settings.method->name;
    DRAPE_ASSIGN_OR_RETURN(
        outlines,
        ReadOutlines(samples_, domain, like_ == nullptr ? nullptr : like_->settings.outlines));
    settings.outlines = outlines;
    DRAPE_RETURN_IF_ERROR(ReadPlaces());
    DRAPE_RETURN_IF_ERROR(CheckFields(settings));
    DRAPE_RETURN_IF_ERROR(CheckCovariates(samples_.covariates, samples_.fields, places_.size(),
                                          options, report().warnings));
    settings.has_covariates = !samples_.covariates.empty();
    if (outlines != nullptr) DRAPE_RETURN_IF_ERROR(UseOutlines(settings));
    if (domain == Domain::kSphereLike && !settings.center) {
      const Vec3 center = ChooseCenter(places_, monitor_);
      settings.center = center;
      options.center = {center.x, center.y, center.z};
    }
    parts_.settings = settings;
    report().row_count = std::ssize(places_);
    return absl::OkStatus();
  }

  absl::Status CheckFields(const Settings& settings) {
    const FitOptions& options = report().options;
    DRAPE_RETURN_IF_ERROR(CheckFieldShapes(samples_.fields, places_.size(), settings.domain));
    std::set<std::string_view> angles_of_like;
    for (std::size_t i = 0; like_ != nullptr && i < like_->report.fields.size(); ++i) {
      if (like_->report.fields[i].angle) angles_of_like.insert(like_->report.fields[i].name);
    }
    for (Field& field : samples_.fields) {
      field.angle |= angles_of_like.contains(field.name);
      if (field.angle)
        DRAPE_RETURN_IF_ERROR(CheckAngleSuits(field, options, !samples_.covariates.empty()));
      DRAPE_RETURN_IF_ERROR(CheckFieldValues(field, places_, options,
                                             settings.outlines == nullptr ? settings : Settings(),
                                             report().warnings));
      DRAPE_RETURN_IF_ERROR(CheckSigma(field, options, report().warnings));
      if (samples_.points.size() == 0 && settings.domain == Domain::kSphere)
        DRAPE_RETURN_IF_ERROR(CheckNoPolarBearings(field, places_));
      report().fields.push_back({.name = field.name, .angle = field.angle});
    }
    return absl::OkStatus();
  }

  absl::Status UseOutlines(Settings& settings) {
    const Outlines& outlines = *settings.outlines;
    report().region = {.outline_vertex_count = outlines.given_count,
                       .kept_face_count = std::ssize(outlines.faces)};
    const Field& field = samples_.fields.front();
    const bool are_inherited =
        like_ != nullptr &&
        std::ranges::count(samples_.outlines, Outline::Kind::kBreakline, &Outline::kind) == 0;
    const bool are_of_another_field =
        are_inherited &&
        !(like_->settings.uses_heights && like_->report.fields.front().name == field.name);
    settings.uses_heights = !outlines.heights.empty() && !are_of_another_field &&
                            samples_.fields.size() == 1 && !field.angle && !settings.has_covariates;
    if (!outlines.heights.empty() && !settings.uses_heights) {
      report().warnings.emplace_back(
          "the breaklines' heights are not used; to use them, send them in a fit of their field "
          "alone, with no covariates");
    }
    if (settings.uses_heights && are_inherited) {
      report().warnings.emplace_back(
          "the breaklines keep their heights from the model named in `like`; if those have "
          "changed, send the breaklines again");
    }
    return CheckOutlinesSuit(settings);
  }

  absl::StatusOr<Domain> LikeDomain() {
    const Domain domain = like_->settings.domain;
    if (report().options.domain.value_or(domain) != domain) {
      return Invalid("`domain` differs from that of the model named in `like`, which is ",
                     std::string(DomainName(domain)));
    }
    if (samples_.mesh && !(HasFlatMesh(samples_) && domain != Domain::kSurface) &&
        Fingerprint(*samples_.mesh) != like_->mesh_fingerprint) {
      return Invalid(
          "the mesh is not that of the model named in `like`; leave it out, or fit without `like`");
    }
    return domain;
  }

  absl::Status ReadPlaces() {
    const auto read = [&](const Points& points, const FitOptions& options) -> absl::Status {
      DRAPE_ASSIGN_OR_RETURN(places, PlacesOf(points, report().domain, options, report().warnings));
      places_ = std::move(places);
      return absl::OkStatus();
    };
    if (HasFlatMesh(samples_) && report().domain != Domain::kSurface) {
      if (samples_.points.size() == 0 && like_ == nullptr)
        samples_.points = std::move(samples_.mesh->vertices);
      samples_.mesh.reset();  // It is among the outlines.
    }
    if (samples_.points.size() > 0) DRAPE_RETURN_IF_ERROR(read(samples_.points, report().options));
    if (like_ != nullptr) {
      Array<Vec3> earlier = PlacesOfRows(*like_);
      if (samples_.points.size() > 0) DRAPE_RETURN_IF_ERROR(CheckSameRows(places_, earlier));
      places_ = std::move(earlier);
      parts_.mesh_fingerprint = like_->mesh_fingerprint;
    } else if (samples_.mesh) {
      DRAPE_ASSIGN_OR_RETURN(columns, ColumnsOf(samples_.mesh->vertices.view(), "mesh.vertices"));
      if (columns != Columns::kXYZ)
        return Invalid("mesh.vertices has ", NameOf(columns), "; it needs x, y, z");
      if (samples_.points.size() == 0) DRAPE_RETURN_IF_ERROR(read(samples_.mesh->vertices, {}));
      parts_.mesh_fingerprint = Fingerprint(*samples_.mesh);
      mesh_ = std::make_shared<const Mesh>(*std::move(samples_.mesh));
    }
    return absl::OkStatus();
  }

  Samples samples_;
  const Model::Parts* like_;
  const Monitor& monitor_;
  Model::Parts& parts_;
  std::shared_ptr<const Mesh> mesh_;
  Array<Vec3> places_;
};

}  // namespace

absl::StatusOr<FitInput> ReadInput(Samples samples, const FitOptions& options,
                                   const Model::Parts* like, const Monitor& monitor,
                                   Model::Parts& parts) {
  return InputReader(std::move(samples), like, monitor, parts).Run(options);
}

}  // namespace drape::core
