#include "core/domain/plane_sphere/bare_sites.h"

#include <stdexcept>

#include "core/space/nearest.h"
#include "core/space/space.h"
#include "core/triangulation/sites.h"

namespace drape::core {
namespace {

// What each axis is multiplied by, so that squared distances neither overflow nor vanish.
Vec3 ScaleFor(const Box& box, bool rescale) {
  constexpr double kLeast = 0x1p-1000;
  const Vec3 half = box.high * 0.5 - box.low * 0.5;
  if (rescale && half.x > kLeast && half.y > kLeast) return {1 / half.x, 1 / half.y, 1};
  const double larger = std::max(half.x, half.y);
  const double scale = larger > kLeast ? std::ldexp(1.0, -std::ilogb(larger)) : 1;
  return {scale, scale, 1};
}

constexpr const char* kNeverStored = "a one-off fit can't be stored";

class BareSites final : public Geometry {
 public:
  BareSites(SiteList sites, bool rescale)
      : sites_(std::move(sites)),
        box_(BoxAround(sites_.points)),
        unit_(ScaleFor(box_, false)),
        nearest_(sites_.points, ScaleFor(box_, rescale)),
        nearest_in_proportion_(sites_.points, unit_),
        rescale_(rescale) {}

  // The nearest site, or -1 if the point is not finite or lies farther than `max_gap` from all.
  std::int32_t SiteNearest(const Vec3& point, std::optional<double> max_gap) const {
    if (!IsFinite(point)) return -1;
    const auto [site, square] = nearest_.Nearest(point);
    if (!max_gap) return site;
    const double gap =
        std::sqrt(rescale_ ? nearest_in_proportion_.Nearest(point).squared_distance : square);
    return gap <= *max_gap * unit_.x * (1 + 4 * kEpsilon) ? site : -1;
  }

  std::span<const std::int32_t> site_of_row() const override { return sites_.site_of_row; }
  std::size_t site_count() const override { return sites_.points.size(); }
  Vec3 Place(std::size_t site) const override { return sites_.points[site]; }
  bool ReusableFor(const Settings& /*settings*/) const override { return false; }
  bool interpolates() const override { return true; }

  absl::StatusOr<std::unique_ptr<const FittedFields>> Fit(std::span<const FieldToFit> fields,
                                                          const Settings& settings,
                                                          const Monitor& monitor) const override;
  void Describe(FitReport& report) const override {
    report.extent = {.x = Interval{box_.low.x, box_.high.x},
                     .y = Interval{box_.low.y, box_.high.y}};
  }
  Points Sites() const override {
    Points points;
    for (const Vec3& site : sites_.points) {
      points.x.push_back(site.x);
      points.y.push_back(site.y);
    }
    return points;
  }
  absl::StatusOr<std::shared_ptr<const Geometry>> RebuildOn(std::span<const Vec3> places,
                                                            const Settings& settings,
                                                            const Monitor& monitor) const override {
    return BuildBareSites(places, settings, monitor);
  }
  std::int64_t bytes() const override {
    return BytesOf(sites_.points, sites_.site_of_row) +
           (rescale_ ? 2 : 1) * NearestPoints::kBytesPerPoint * std::ssize(sites_.points);
  }

  void Save(const Saver& /*saver*/) const override { throw std::logic_error(kNeverStored); }
  absl::StatusOr<std::unique_ptr<const FittedFields>> RestoreFields(
      const Loader& /*loader*/, std::span<const std::shared_ptr<const SiteField>> /*fields*/,
      const Settings& /*settings*/) const override {
    throw std::logic_error(kNeverStored);
  }

 private:
  SiteList sites_;
  Box box_;
  Vec3 unit_;
  NearestPoints nearest_, nearest_in_proportion_;
  bool rescale_;
};

class NearestValues final : public FittedFields {
 public:
  NearestValues(const BareSites& sites, std::span<const FieldToFit> fields)
      : sites_(sites), samples_(fields.size()) {
    std::ranges::transform(fields, samples_.begin(), &FieldToFit::samples);
  }

  void Evaluate(const PointsView& points, const QueryOptions& options,
                std::span<const FieldOutput> outputs, std::uint8_t* flags) const override {
    for (std::size_t i = 0; i < points.size(); ++i) {
      const std::int32_t site = sites_.SiteNearest({points.x[i], points.y[i], 1}, options.max_gap);
      if (site < 0) flags[i] |= kOutside;
      for (const FieldOutput& output : outputs)
        output.values[i] = site < 0 ? kNaN : samples_[output.field]->values[site];
    }
  }
  // They cover no area.
  std::vector<FieldIntegral> Integrate(const Integrand& /*integrand*/,
                                       const Monitor& /*monitor*/) const override {
    return std::vector<FieldIntegral>(samples_.size());
  }
  void Save(const Saver& /*saver*/) const override { throw std::logic_error(kNeverStored); }
  std::int64_t bytes() const override { return BytesOf(samples_); }

 private:
  const BareSites& sites_;
  std::vector<std::shared_ptr<const SiteField>> samples_;
};

absl::StatusOr<std::unique_ptr<const FittedFields>> BareSites::Fit(
    std::span<const FieldToFit> fields, const Settings& /*settings*/,
    const Monitor& /*monitor*/) const {
  return std::make_unique<NearestValues>(*this, fields);
}

}  // namespace

bool SuitsBareSites(const Settings& settings) {
  return settings.outlines == nullptr && settings.domain == Domain::kPlane &&
         settings.method->ordinates == nullptr &&
         settings.only_extrapolation == Extrapolation::kNearest;
}

std::shared_ptr<const Geometry> BuildBareSites(std::span<const Vec3> places,
                                               const Settings& settings, const Monitor& monitor) {
  return std::make_shared<BareSites>(
      SortSites(places, [](const Vec3& p) { return Vec2{p.x, p.y}; }, monitor), settings.rescale);
}

}  // namespace drape::core
