#include "client/cli/table/gdal/netcdf_frame.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace drape::cli::gdal {
namespace {

// A node this far from a cell's centre, in cells, is not there by rounding.
constexpr double kMostOffCentre = 0.02;

std::optional<size_t> FindAxisColumn(const Table& table, Axis axis) {
  const auto found = std::ranges::find_if(table.columns(), [&](const Column& column) {
    return column.meaning == kAxisNames[axis] || AxisNamed(column.name) == axis;
  });
  if (found == table.columns().end()) return std::nullopt;
  return found - table.columns().begin();
}

// How far a coordinate lies from the nearest of `count` centres, in cells.
double OffCentre(double coordinate, double edge, double step, int count) {
  const double index = (coordinate - edge) / step - 0.5;
  return std::abs(index - std::clamp<double>(std::round(index), 0, count - 1));
}

// The most that any of the table's places does.
double FarthestOffCentre(Table& table, size_t x, size_t y, bool is_lon_lat,
                         const RasterCells& cells) {
  const auto& t = cells.transform;
  const double middle = t[0] + t[1] * cells.width / 2;
  double farthest = 0;
  while (table.Next(absl::InfiniteDuration()).value_or(Arrival::kEnd) == Arrival::kReady) {
    double east = table.Get(x).number;
    if (is_lon_lat) east = middle + std::remainder(east - middle, 360);
    farthest = std::fmax(farthest, OffCentre(east, t[0], t[1], cells.width));
    farthest = std::fmax(farthest, OffCentre(table.Get(y).number, t[3], t[5], cells.height));
  }
  return farthest;
}

}  // namespace

absl::Status CheckNetcdfFrame(const std::string& path, bool crs_is_given, RasterFrame& frame) {
  absl::StatusOr<std::unique_ptr<Source>> source = OpenFile(path);
  if (!source.ok()) return source.status();
  const absl::StatusOr<std::unique_ptr<Table>> opened = OpenTable(*std::move(source), {}, path);
  if (!opened.ok() || frame.cells.is_rotated()) return absl::OkStatus();
  Table& table = **opened;
  const bool is_lon_lat = !FindAxisColumn(table, kX);
  const std::optional<size_t> x = FindAxisColumn(table, is_lon_lat ? kLon : kX);
  const std::optional<size_t> y = FindAxisColumn(table, is_lon_lat ? kLat : kY);
  if (!x || !y) return absl::OkStatus();

  const double off = FarthestOffCentre(table, *x, *y, is_lon_lat, frame.cells);
  const std::string axes = absl::StrCat(ColumnLabel(table, *x), " and ", ColumnLabel(table, *y));
  if (off > 0.5) {
    return absl::InvalidArgumentError(
        absl::StrCat("as a raster, it has no cells at ", axes,
                     "; make the first of these its last dimension, or else give it to drape eval, "
                     "which answers at its very nodes"));
  }
  if (off > kMostOffCentre) {
    frame.warning = absl::StrCat(
        "the nodes at ", axes, " are not evenly spaced, and lie up to ", std::round(100 * off),
        "% of a cell from the centres that are used; drape eval answers at its very nodes");
  }

  const std::string unit = absl::AsciiStrToLower(table.columns()[*x].unit);
  const bool in_kilometres = unit == "km" || unit.starts_with("kilomet");
  if (crs_is_given || (frame.crs && !in_kilometres)) return absl::OkStatus();
  absl::StatusOr<Crs> own = FindCrs(table.crs());
  if (own.ok() && own->is_geographic == is_lon_lat) {
    frame.crs = *std::move(own);
  } else if (frame.crs) {
    return absl::InvalidArgumentError(
        "its axes are in kilometres, but its coordinate system is not; name one with --crs");
  }
  frame.bare_lon_lat = is_lon_lat && !frame.crs;
  return absl::OkStatus();
}

}  // namespace drape::cli::gdal
