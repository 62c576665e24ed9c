// The rows of a field of directions, on their way to the parts that angle_parts.h describes.

#pragma once

#include <span>

#include "absl/status/status.h"
#include "core/domain/geometry.h"

namespace drape::core {

// Refuses what can't go with a field of directions.
absl::Status CheckAngleSuits(const Field& field, const FitOptions& options, bool has_covariates);

// 2 or 3.
std::size_t AnglePartCount(const Geometry& geometry, Domain domain);

// Makes each site's rows comparable as plain numbers: 350 and 10 become 350 and 370, since the
// circle is cut in the widest gap between them. A bearing at a pole is turned to longitude 0.
// `points` may be empty if no row is at a pole.
void UnwrapAngles(const Points& points, const Geometry& geometry, Field& field);

// One part of a field of directions, by row.
struct AnglePart {
  // `gradients` are the field's, as GradientsOf gives them.
  AnglePart(const Field& angles, std::span<const Vec3> angle_gradients,
            std::span<const Vec3> places, std::size_t part, std::size_t part_count);

  Field field;  // Its values and their sigmas.
  Array<Vec3> gradients;
};

// Notes in a field's report what the fits of its parts noted in theirs.
void JoinPartReports(std::span<const FieldReport> parts, FieldReport& report);

}  // namespace drape::core
