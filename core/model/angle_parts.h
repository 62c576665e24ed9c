// A field of directions is fitted as the parts of a unit vector, each an ordinary field.
//
// Two parts are the sine and the cosine: on the sphere, the east and the north of a bearing. Near a
// pole, and over much of the globe, north itself turns from sample to sample. There the parts are
// three: x, y and z of the vector in space. This file goes from parts to directions, and
// angle_rows.h the other way.

#pragma once

#include <array>
#include <numbers>
#include <span>

#include "core/space/block.h"
#include "drape/model.h"

namespace drape::core {

inline constexpr double kDegree = std::numbers::pi / 180;
inline constexpr std::size_t kMostParts = 3;

// The same direction, from 0 up to but without 360.
double Wrapped(double degrees);

// East and north at a unit vector. At a pole they are those of longitude 0.
Tangents CompassAt(const Vec3& up);
// The axes along which two parts lie.
inline constexpr Tangents kFlatCompass{{1, 0, 0}, {0, 1, 0}};

// The direction of an east and a north part. NaN if they have cancelled.
double AngleOf(const Vec2& parts);

// The standard deviation in degrees of a direction whose parts have these variances in all, about a
// mean vector of this squared length. It is exact for a wrapped normal distribution, and at most
// that of a direction that is wholly unknown.
double AngleDeviation(double variance, double squared_length);

// Room for one field's parts at a block of points.
class PartColumns {
 public:
  // Where to evaluate them. The first part is field `first` of a FittedFields.
  std::span<const FieldOutput> Outputs(std::size_t first, std::size_t count);

  // Once they are evaluated: the east and north parts at a point.
  Vec2 At(const PointsView& points, std::size_t i) const;

  // Fills the output's columns, as the options ask. Where directions cancel they get NaN, and the
  // point kOutside. Second derivatives need two parts.
  void Answer(const PointsView& points, const QueryOptions& options, double radius,
              const FieldOutput& output, std::uint8_t* flags) const;

 private:
  struct Part {
    alignas(64) BlockColumn values, se, sd;
    std::array<BlockColumn, 3> gradient;
    std::array<BlockColumn, 6> hessian;
  };

  Tangents CompassOf(const PointsView& points, std::size_t i) const;
  template <class Number>
  Vec3 Gather(const Number& number_of) const {
    return {number_of(parts_[0]), number_of(parts_[1]), count_ == 3 ? number_of(parts_[2]) : 0};
  }

  std::size_t count_ = 0;
  std::array<Part, kMostParts> parts_;
  std::array<FieldOutput, kMostParts> outputs_;
};

}  // namespace drape::core
