// One field's values and derivatives over a SiteTriangulation: all that a method needs to make its
// patches.

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/estimate/estimator.h"
#include "core/estimate/local_fits.h"
#include "core/estimate/published.h"
#include "core/locate/site_triangulation.h"
#include "core/patch/method.h"

namespace drape::core {

// It views the tiling, and is safe to share between threads.
class Hermite {
 public:
  struct Request {
    Estimator estimator = Estimator::kAdaptive;  // Not kAuto.
    int smoothness = 1;                          // As MethodTraits has it.
    bool as_published = false;
    // Empty, or for each site a gradient that replaces the estimated one, unless it is NaN.
    std::span<const Vec3> known_gradients;
  };

  // Estimates derivatives from the sites' values. `nearest` searches the sites.
  Hermite(const SiteTriangulation& triangulated, const NearestPoints& nearest, Array<double> values,
          const Request& request, const Monitor& monitor);
  // Takes values and gradients at every vertex, the hull split's too.
  Hermite(const SiteTriangulation& triangulated, Array<double> values,
          std::span<const Vec3> gradients);

  // Adds to an element from GeometryOf the data that the method needs, by the element's interior
  // rule.
  void Fill(std::int32_t triangle, const Method& method, Element& element) const;

  // Moves each value into [min, max].
  void ClampValues(double min, double max);
  // Multiplies each vertex's gradient by its factor.
  void ScaleGradients(std::span<const double> factors);

 private:
  Jet At(std::int32_t vertex) const;
  Jet Extend(std::size_t site, const Vec3& to) const;
  std::optional<std::size_t> FitOf(std::int32_t vertex) const;
  double Doubt(std::size_t site) const;
  Jet Continued(const HullVertex& vertex, const Vec3& to) const;
  void ExtendToHull();
  void RestrainAtHull();
  void ExtendGivenSlopes(std::span<const Vec3> known);
  void BridgeGaps();
  const HullVertex* HullVertexAt(std::int32_t vertex) const;
  Jet OnEdge(std::int32_t from, std::int32_t to, double along) const;
  Vec3 TowardsLinear(std::int32_t triangle, int edge, const Element& element) const;
  double Caution(std::int32_t vertex) const;
  bool HasEdgeFits(std::int32_t from, std::int32_t to) const;

  const SiteTriangulation* triangulated_;
  Array<double> values_;  // For the vertices that have a fit.
  LocalFits fits_;
  std::vector<Jet> added_;  // For the others, which the hull split added.
  bool fits_reach_edges_ = false;
  // Empty, or the sites between which the derivative across an edge is linear.
  std::vector<bool> given_;
  std::optional<PublishedEstimator> published_;
};

// An element with a triangle's corners, and its neighbours' if `with_far`: the constant 1.
Element GeometryOf(const Triangulation& triangulation, std::int32_t triangle, bool with_far);

}  // namespace drape::core
