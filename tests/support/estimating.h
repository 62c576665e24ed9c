// Runs an estimator by itself, on the plane.

#pragma once

#include "core/estimate/estimator.h"
#include "tests/support/fitting.h"

namespace drape::test {

// Places with the vertices that an estimator gives them. Functions are of the triangulation's own
// coordinates.
class EstimatorRig {
 public:
  EstimatorRig(const core::Estimator& estimator, Places places)
      : triangulated_(Triangulate(estimator, std::move(places)), OptionsOf(estimator)) {}

  const core::SiteTriangulation& triangulated() const { return triangulated_; }
  const core::Triangulation& triangulation() const { return triangulated_.triangulation(); }

  core::EstimateRequest Request(const core::Estimator& estimator,
                                std::string_view method = "hybrid-cubic") const {
    return {estimator, triangulated_, *core::FindMethod(method, Domain::kPlane)};
  }

  template <class Value>
  core::VertexData Estimate(const core::EstimateRequest& request, const Value& value) const {
    core::Array<double> values(triangulated_.sites().size());
    std::ranges::transform(triangulated_.sites(), values.begin(), value);
    return Must(core::EstimateVertexData(request, std::move(values), {}));
  }

 private:
  static core::TriangulationOptions OptionsOf(const core::Estimator& estimator) {
    return {.add_vertices = !estimator.gives_errors,
            .vertex_count = 60,
            .beyond_hull = estimator.gives_errors};
  }

  static core::SiteTriangulation::Parts Triangulate(const core::Estimator& estimator,
                                                    Places places) {
    for (Vec3& place : places) place.z = 1;
    return Must(estimator.triangulate(places, OptionsOf(estimator), {}));
  }

  core::SiteTriangulation triangulated_;
};

}  // namespace drape::test
