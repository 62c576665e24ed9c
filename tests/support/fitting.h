// Short ways to fit and query a Model. An unexpected failure is thrown, and so fails the test.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "drape/model.h"
#include "tests/support/functions.h"

namespace drape::test {

using ModelPtr = std::shared_ptr<const Model>;

template <class T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// Places as columns: `x, y` on the plane and `x, y, z` elsewhere.
Points ColumnsOf(const Places& places, Domain domain);
// Directions as `lon, lat`.
Points LonLatOf(const Places& directions);
Mesh MeshOf(const Shape& shape, bool with_normals);

// One field, named "f", at those places.
Samples SamplesOf(const Places& places, Domain domain, std::vector<double> values);
// The same with a function's values, and its gradients as known derivatives.
Samples HermiteSamplesOf(const Places& places, Domain domain, const Function& function);

// What a query gave for one field. The derivatives are in the query's columns, with zeros for
// those that it lacks, and are empty beyond the order that was asked for.
struct Answers {
  std::vector<double> values;
  std::vector<Vec3> gradients;
  std::vector<std::array<Vec3, 3>> hessians;  // By rows.
  std::vector<std::uint8_t> flags;
  std::vector<double> se, sd;  // If errors were asked for.
};

absl::StatusOr<Answers> TryQuery(const Model& model, const PointsView& points,
                                 const QueryOptions& options = {}, std::size_t field = 0,
                                 std::span<const Covariate> covariates = {});
// Queries in the columns of ColumnsOf.
Answers Query(const Model& model, const Places& places, const QueryOptions& options = {},
              std::size_t field = 0, std::span<const Covariate> covariates = {});

// Absolute errors. All three are NaN if any value is, so that no bound on them holds.
ErrorSummary ErrorsOf(std::span<const double> values, std::span<const double> expected);
ErrorSummary ErrorsOf(const Model& model, const Function& function, const Places& places);

}  // namespace drape::test
