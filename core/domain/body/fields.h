// Fields on a sphere-like body.

#pragma once

#include <memory>

#include "core/domain/plane_sphere/fields.h"

namespace drape::core {

// The body's radius and its gradient on the sphere of directions, at up to a block of directions.
struct Radii {
  Radii(const FittedFields& radius, const PointsView& directions);

  BlockColumn value;
  BlockVectors gradient;
};

class BodyFields final : public FittedFields {
 public:
  // `radius` must outlive it.
  BodyFields(std::unique_ptr<const PlaneSphereFields> fields, const FittedFields& radius,
             const Vec3& center)
      : fields_(std::move(fields)), radius_(radius), center_(center) {}

  // A query in longitude and latitude is answered as on the unit sphere of directions.
  void Evaluate(const PointsView& points, const QueryOptions& options,
                std::span<const FieldOutput> outputs, std::uint8_t* flags) const override;
  std::vector<FieldIntegral> Integrate(const Integrand& integrand,
                                       const Monitor& monitor) const override;
  void Save(const Saver& saver) const override { fields_->Save(saver); }
  std::int64_t bytes() const override { return fields_->bytes(); }

 private:
  std::unique_ptr<const PlaneSphereFields> fields_;
  const FittedFields& radius_;
  Vec3 center_;
};

}  // namespace drape::core
