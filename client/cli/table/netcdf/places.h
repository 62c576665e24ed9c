// Finds the places of a NetCDF file's values: stations, a mesh's cells, or a grid's nodes.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "client/cli/table/names.h"
#include "client/cli/table/netcdf/ragged.h"
#include "client/cli/table/netcdf/variable.h"
#include "client/cli/table/table.h"

namespace drape::cli::netcdf {

struct Places {
  Dimensions dimensions;  // There is a place for each combination of their indices.
  // lon and lat, or x and y. Null if the file has none, which is not always an error.
  std::array<const Variable*, 2> coordinates = {};
  std::array<Axis, 2> axes = {kX, kY};
  bool rivalled = false;  // Other coordinates of these dimensions would do as well.
};

// A file may have several sets of places, such as the centres and the faces of a staggered grid.
// The coordinates that flags name count first, then the places of the wanted variables, then those
// of the most variables.
class PlaceFinder {
 public:
  // `variables` and `links` must outlive it.
  PlaceFinder(Variables variables, const RaggedLinks& links);

  std::optional<Places> FindByCoordinates(const TableOptions& options) const;
  // The dimensions of the values, for a file without known coordinates.
  std::optional<Places> FindByValues(const TableOptions& options) const;

  // The variables that flags name.
  std::vector<const Variable*> Wanted(const TableOptions& options) const;
  // Whether it has values at all of the places, and does not say that they lie elsewhere.
  bool LiesOn(const Variable& variable, const Places& places) const;
  // Whether it holds measurements, rather than coordinates, labels or the file's own structure.
  bool IsData(const Variable& variable) const { return is_data_[IndexOf(variable)]; }

 private:
  using Score = std::array<int, 6>;

  size_t IndexOf(const Variable& variable) const { return &variable - variables_.data(); }
  std::vector<const Variable*> Candidates(Axis axis, const TableOptions& options) const;
  Dimensions WithoutTime(const Variable& variable) const;
  std::vector<Places> Pairs(std::array<Axis, 2> axes, const TableOptions& options) const;
  Score ScoreOf(const Places& places, const std::vector<const Variable*>& wanted) const;

  Variables variables_;
  const RaggedLinks& links_;
  std::vector<std::optional<Axis>> axes_;
  std::vector<bool> is_data_;
  // For each variable, those of its listed coordinates that are horizontal.
  std::vector<std::vector<const Variable*>> listed_;
};

}  // namespace drape::cli::netcdf
