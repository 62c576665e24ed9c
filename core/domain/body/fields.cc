#include "core/domain/body/fields.h"

namespace drape::core {

Radii::Radii(const FittedFields& radius, const PointsView& directions) {
  const FieldOutput output{
      0, value.data(), {gradient.x.data(), gradient.y.data(), gradient.z.data()}};
  std::array<std::uint8_t, kBlockSize> flags{};
  radius.Evaluate(directions, {.derivative_order = 1, .extrapolation = Extrapolation::kNearest},
                  {&output, 1}, flags.data());
}

void BodyFields::Evaluate(const PointsView& points, const QueryOptions& options,
                          std::span<const FieldOutput> outputs, std::uint8_t* flags) const {
  if (points.x.empty()) return fields_->Evaluate(points, options, outputs, flags);
  const std::size_t count = points.size();
  BlockVectors offsets;
  for (std::size_t i = 0; i < count; ++i) {
    offsets.Set(i, Vec3{points.x[i], points.y[i], points.z[i]} - center_);
  }
  const PointsView directions = offsets.First(count);
  fields_->Evaluate(directions, options, outputs, flags);
  if (options.derivative_order == 0) return;

  const Radii radii(radius_, directions);
  for (std::size_t i = 0; i < count; ++i) {
    const double inverse = 1 / radii.value[i];
    const Vec3 normal = Unit(Direction(offsets[i]) - radii.gradient[i] * inverse);
    for (const FieldOutput& output : outputs) {
      const auto& g = output.gradient;
      const Vec3 along = Tangential({g[0][i], g[1][i], g[2][i]}, normal) * inverse;
      std::tie(g[0][i], g[1][i], g[2][i]) = std::tuple(along.x, along.y, along.z);
    }
  }
}

std::vector<FieldIntegral> BodyFields::Integrate(const Integrand& integrand,
                                                 const Monitor& monitor) const {
  const auto density = [this](const PointsView& directions, BlockColumn& weights) {
    const Radii radii(radius_, directions);
    for (std::size_t i = 0; i < directions.size(); ++i) {
      const double rho = radii.value[i];
      weights[i] *= rho * std::sqrt(rho * rho + SquaredNorm(radii.gradient[i]));
    }
  };
  // A query takes the point on a body that lies in the same direction from its centre.
  const auto about_center = [&](const PointsView& directions, std::size_t field,
                                std::span<double> values) {
    BlockVectors points;
    const double reach = 1 + Norm(center_);
    for (std::size_t i = 0; i < values.size(); ++i) {
      points.Set(i, center_ + Vec3{directions.x[i], directions.y[i], directions.z[i]} * reach);
    }
    integrand(points.First(values.size()), field, values);
  };
  return fields_->Integrate(density, integrand ? about_center : Integrand(), monitor);
}

}  // namespace drape::core
