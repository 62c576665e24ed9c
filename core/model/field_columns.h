// The columns that a field may have in a fit or in an answer, listed once for the engine and the
// server. Each has the name of its column in the API's message Field.

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/model/columns.h"
#include "drape/model.h"

namespace drape::core {

struct FieldColumn {
  // What a query must ask for to get the column.
  enum Part : std::uint8_t { kValues, kGradient, kHessian, kErrors, kNone };
  // A bit for each of the Columns that points may have.
  enum Frames : std::uint8_t { kXY = 1, kXYZ = 2, kCartesian = 3, kLonLat = 4, kAny = 7 };

  const char* name;
  Part part;
  Frames frames;                                   // Those that it goes with.
  double*& (*output)(FieldOutput&);                // Null if no query gives it.
  std::vector<double> Field::* samples = nullptr;  // Null if a fit does not take it.

  bool AskedBy(const QueryOptions& options) const {
    switch (part) {
      case kValues:
        return true;
      case kGradient:
        return options.derivative_order >= 1;
      case kHessian:
        return options.derivative_order >= 2;
      case kErrors:
        return options.errors;
      case kNone:
        break;
    }
    return false;
  }

  // Whether a query fills it at points with these columns.
  bool FilledBy(const QueryOptions& options, Columns points) const {
    const Frames frame = points == Columns::kLonLat ? kLonLat
                         : points == Columns::kXYZ  ? kXYZ
                                                    : kXY;
    return AskedBy(options) && (frames & frame) != 0;
  }
};

#define DRAPE_COLUMN(name, part, frames, member) \
  #name, FieldColumn::part, FieldColumn::frames, [](FieldOutput& o) -> double*& { return o.member; }
inline constexpr auto kFieldColumns = std::to_array<FieldColumn>({
    {DRAPE_COLUMN(values, kValues, kAny, values), &Field::values},
    {DRAPE_COLUMN(dx, kGradient, kCartesian, gradient[0]), &Field::dx},
    {DRAPE_COLUMN(dy, kGradient, kCartesian, gradient[1]), &Field::dy},
    {DRAPE_COLUMN(dz, kGradient, kXYZ, gradient[2]), &Field::dz},
    {DRAPE_COLUMN(east, kGradient, kLonLat, gradient[0]), &Field::east},
    {DRAPE_COLUMN(north, kGradient, kLonLat, gradient[1]), &Field::north},
    {DRAPE_COLUMN(dxx, kHessian, kCartesian, hessian[0])},
    {DRAPE_COLUMN(dxy, kHessian, kCartesian, hessian[1])},
    {DRAPE_COLUMN(dyy, kHessian, kCartesian, hessian[2])},
    {DRAPE_COLUMN(dxz, kHessian, kXYZ, hessian[3])},
    {DRAPE_COLUMN(dyz, kHessian, kXYZ, hessian[4])},
    {DRAPE_COLUMN(dzz, kHessian, kXYZ, hessian[5])},
    {DRAPE_COLUMN(east_east, kHessian, kLonLat, hessian[0])},
    {DRAPE_COLUMN(east_north, kHessian, kLonLat, hessian[1])},
    {DRAPE_COLUMN(north_north, kHessian, kLonLat, hessian[2])},
    {"sigma", FieldColumn::kNone, FieldColumn::kAny, nullptr, &Field::sigma},
    {DRAPE_COLUMN(se, kErrors, kAny, se)},
    {DRAPE_COLUMN(sd, kErrors, kAny, sd)},
});
#undef DRAPE_COLUMN

}  // namespace drape::core
