#include "client/cli/mesh/split_polygon.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace drape::cli {
namespace {

using Triangle = std::array<int, 3>;
using Flat = std::array<double, 2>;

// A corner this near an edge, in units of the edge's length, lies on it: files round coordinates.
constexpr double kOnEdge = 1e-5;

double Cross(const Flat& a, const Flat& b, const Flat& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

double SquaredLength(const Flat& a, const Flat& b) {
  return (b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]);
}

// The outline at unit size, in the coordinate plane where it is largest, running anticlockwise.
std::vector<Flat> Flatten(std::span<const std::array<double, 3>> outline) {
  std::vector<std::array<double, 3>> points(outline.begin(), outline.end());
  double size = 0;
  for (auto& p : points) {
    for (int k = 0; k < 3; ++k) {
      p[k] = p[k] / 2 - outline[0][k] / 2;  // Halved, so that it can't overflow.
      size = std::max(size, std::abs(p[k]));
    }
  }
  for (auto& p : points) {
    for (double& c : p) c = size > 0 ? c / size : 0;
  }
  // Signed areas cancel in a bow tie, so their sizes settle the plane when the sum can't.
  std::array<double, 3> area{}, weight{};
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    for (int k = 0; k < 3; ++k) {
      const int u = (k + 1) % 3, v = (k + 2) % 3;
      const double part = points[i][u] * points[i + 1][v] - points[i][v] * points[i + 1][u];
      area[k] += part;
      weight[k] += kOnEdge * std::abs(part);
    }
  }
  for (int k = 0; k < 3; ++k) weight[k] += std::abs(area[k]);
  const auto axis = std::ranges::max_element(weight) - weight.begin();
  const double turn = area[axis] < 0 ? -1 : 1;
  std::vector<Flat> flat;
  flat.reserve(points.size());
  for (const auto& p : points) flat.push_back({p[(axis + 1) % 3], turn * p[(axis + 2) % 3]});
  return flat;
}

// What is left of a polygon as its ears are clipped.
class Ring {
 public:
  explicit Ring(std::vector<Flat> points) : points_(std::move(points)), left_(points_.size()) {
    std::iota(left_.begin(), left_.end(), 0);
  }

  // Clips the best ear again and again, while there is one that keeps `margin` from other corners.
  void ClipEars(double margin, std::vector<Triangle>& triangles) {
    std::vector<double> merit(left_.size());
    for (std::size_t i = 0; i < left_.size(); ++i) merit[i] = Merit(i, margin);
    while (left_.size() >= 3) {
      const auto best = std::ranges::max_element(merit) - merit.begin();
      if (merit[best] <= 0) return;
      triangles.push_back(EarAt(best));
      left_.erase(left_.begin() + best);
      merit.erase(merit.begin() + best);
      for (const std::size_t i : {best % left_.size(), (best + left_.size() - 1) % left_.size()}) {
        merit[i] = Merit(i, margin);
      }
    }
  }

  // Covers the rest with a fan, and says whether that has no area, as it must once no ear is left.
  bool FanRest(std::vector<Triangle>& triangles) const {
    double area = 0;
    for (std::size_t i = 1; i + 1 < left_.size(); ++i) {
      triangles.push_back({left_[0], left_[i], left_[i + 1]});
      area += std::abs(Cross(points_[left_[0]], points_[left_[i]], points_[left_[i + 1]]));
    }
    return area <= kOnEdge;
  }

 private:
  Triangle EarAt(std::size_t i) const {
    const std::size_t n = left_.size();
    return {left_[(i + n - 1) % n], left_[i], left_[(i + 1) % n]};
  }

  // Positive if the corner is an ear, and the greater the rounder.
  double Merit(std::size_t i, double margin) const {
    const auto [before, corner, after] = EarAt(i);
    const Flat &a = points_[before], &b = points_[corner], &c = points_[after];
    if (a == b || b == c) return 1;  // Above any triangle's merit: a repeated corner goes first.
    const double area = Cross(a, b, c), diagonal = SquaredLength(c, a);
    if (area <= margin * diagonal) return 0;
    for (const int other : left_) {
      const Flat& p = points_[other];
      if (Cross(c, a, p) >= -margin * diagonal && Cross(a, b, p) >= 0 && Cross(b, c, p) >= 0 &&
          p != a && p != b && p != c) {
        return 0;
      }
    }
    return area / (SquaredLength(a, b) + SquaredLength(b, c) + diagonal);
  }

  std::vector<Flat> points_;
  std::vector<int> left_;
};

}  // namespace

std::optional<std::vector<Triangle>> SplitPolygon(std::span<const std::array<double, 3>> outline) {
  Ring ring(Flatten(outline));
  std::vector<Triangle> triangles;
  ring.ClipEars(kOnEdge, triangles);
  ring.ClipEars(0, triangles);
  if (!ring.FanRest(triangles)) return std::nullopt;
  return triangles;
}

}  // namespace drape::cli
