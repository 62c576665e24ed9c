#include "client/cli/crs/reprojection.h"

#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/crs/proj_objects.h"

namespace drape::cli {
namespace {

class ProjReprojection final : public Reprojection {
 public:
  ProjReprojection(ProjContext context, ProjObject operation)
      : context_(std::move(context)), operation_(std::move(operation)) {}

  void Apply(std::span<double> x, std::span<double> y) override {
    // To ask which operation was used takes as long as hundreds of places do.
    constexpr size_t kPlacesPerCheck = 4096;
    for (size_t i = 0, moved = 0; i < x.size(); ++i) {
      PJ_COORD place = proj_coord(x[i], y[i], 0, HUGE_VAL);
      if (IsFinite(place)) place = proj_trans(operation_.get(), PJ_FWD, place);
      if (!IsFinite(place)) {
        x[i] = y[i] = std::numeric_limits<double>::quiet_NaN();
        continue;
      }
      x[i] = place.xy.x;
      y[i] = place.xy.y;
      if (moved++ % kPlacesPerCheck == 0) ignored_datums_ = ignored_datums_ || UsedBallpark();
    }
  }

  bool ignored_datums() const override { return ignored_datums_; }

 private:
  static bool IsFinite(const PJ_COORD& place) {
    return std::isfinite(place.xy.x) && std::isfinite(place.xy.y);
  }

  bool UsedBallpark() const {
    const ProjObject used(proj_trans_get_last_used_operation(operation_.get()));
    return used != nullptr &&
           proj_coordoperation_has_ballpark_transformation(context_.get(), used.get()) != 0;
  }

  ProjContext context_;
  ProjObject operation_;
  bool ignored_datums_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Reprojection>> Reprojection::Create(const Crs& from, const Crs& to) {
  absl::StatusOr<ProjContext> owner = OpenProj();
  if (!owner.ok()) return owner.status();
  PJ_CONTEXT* const context = owner->get();
  const absl::StatusOr<ProjObject> source = ParseCrs(context, from.text);
  if (!source.ok()) return source.status();
  const absl::StatusOr<ProjObject> target = ParseCrs(context, to.text);
  if (!target.ok()) return target.status();
  ProjObject operation(
      proj_create_crs_to_crs_from_pj(context, source->get(), target->get(), nullptr, nullptr));
  if (operation) operation.reset(proj_normalize_for_visualization(context, operation.get()));
  if (operation == nullptr) {
    return absl::InvalidArgumentError(
        absl::StrCat("PROJ knows no way from ", from.Label(), " to ", to.Label(),
                     ", with the grids on this machine; give the places in the second"));
  }
  return std::make_unique<ProjReprojection>(*std::move(owner), std::move(operation));
}

}  // namespace drape::cli
