// The columns of a v1::Field, listed once for the library and the command.

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "drape/client.h"

namespace drape::client {

struct FieldColumn {
  // What a query must ask for to get the column. None gets one of kNone.
  enum Part : std::uint8_t { kValues, kErrors, kGradient, kHessian, kNone };
  // A bit for each way to give the points.
  enum Frames : std::uint8_t { kXY = 1, kXYZ = 2, kCartesian = 3, kLonLat = 4, kAny = 7 };
  using Numbers = google::protobuf::RepeatedField<double>;

  const char* name;
  Part part;
  Frames frames;  // Those that it goes with.
  const Numbers& (v1::Field::*numbers)() const;
  Numbers* (v1::Field::*mutable_numbers)();
  std::span<const double> Field::* samples = nullptr;  // Null if a fit does not take it.
};

// In the order in which the command prints them.
#define DRAPE_COLUMN(name, part, frames) \
  #name, FieldColumn::part, FieldColumn::frames, &v1::Field::name, &v1::Field::mutable_##name
inline constexpr auto kFieldColumns = std::to_array<FieldColumn>({
    {DRAPE_COLUMN(values, kValues, kAny), &Field::values},
    {DRAPE_COLUMN(sigma, kNone, kAny), &Field::sigma},
    {DRAPE_COLUMN(se, kErrors, kAny)},
    {DRAPE_COLUMN(sd, kErrors, kAny)},
    {DRAPE_COLUMN(dx, kGradient, kCartesian), &Field::dx},
    {DRAPE_COLUMN(dy, kGradient, kCartesian), &Field::dy},
    {DRAPE_COLUMN(dz, kGradient, kXYZ), &Field::dz},
    {DRAPE_COLUMN(east, kGradient, kLonLat), &Field::east},
    {DRAPE_COLUMN(north, kGradient, kLonLat), &Field::north},
    {DRAPE_COLUMN(dxx, kHessian, kCartesian)},
    {DRAPE_COLUMN(dxy, kHessian, kCartesian)},
    {DRAPE_COLUMN(dyy, kHessian, kCartesian)},
    {DRAPE_COLUMN(dxz, kHessian, kXYZ)},
    {DRAPE_COLUMN(dyz, kHessian, kXYZ)},
    {DRAPE_COLUMN(dzz, kHessian, kXYZ)},
    {DRAPE_COLUMN(east_east, kHessian, kLonLat)},
    {DRAPE_COLUMN(east_north, kHessian, kLonLat)},
    {DRAPE_COLUMN(north_north, kHessian, kLonLat)},
});
#undef DRAPE_COLUMN

}  // namespace drape::client
