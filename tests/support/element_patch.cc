#include "tests/support/element_patch.h"

#include <algorithm>

#include "tests/support/bernstein.h"

namespace drape::test {

using core::Next;
using core::Previous;

core::Element ElementOf(const std::array<Vec3, 3>& corners, Domain domain,
                        const Function& function) {
  const bool flat = domain == Domain::kPlane;
  const auto gradient = [&](const Vec3& p) {
    return Tangential(function(p).gradient, flat ? Vec3{0, 0, 1} : p);
  };
  core::Element element{.curvature = flat ? 0.0 : 1.0, .v = corners};
  for (int i = 0; i < 3; ++i) {
    const Vec3 sum = corners[Next(i)] + corners[Previous(i)];
    element.f[i] = function(corners[i]).value;
    element.g[i] = gradient(corners[i]);
    element.mid[i] = gradient(flat ? sum * 0.5 : Unit(sum));
  }
  return element;
}

ElementPatch::ElementPatch(std::string_view method, const core::Element& element,
                           int blend_exponent)
    : corners_(element.v) {
  const core::Method& found =
      *core::FindMethod(method, element.curvature == 0 ? Domain::kPlane : Domain::kSphere);
  patches_.method = &found;
  patches_.blend_exponent = blend_exponent > 0 ? blend_exponent : found.least_blend_exponent;
  patches_.curvature = element.curvature;
  patches_.levels.resize(1);
  patches_.records.resize(patches_.record_size());
  if (found.shape != nullptr) found.shape(element, patches_.records.data());
  found.ordinates(element, patches_.records.data() + patches_.field_start(0));
}

Answers ElementPatch::At(const Places& places, int derivative_order) const {
  const bool flat = patches_.curvature == 0;
  const Vec3 lift{0, 0, flat ? 1.0 : 0.0};
  const core::Corners corners{corners_[0] + lift, corners_[1] + lift, corners_[2] + lift};
  const std::array<Vec3, 3> rates = core::CoordinateGradients(corners);
  const auto frame_at = [&](const Vec3& p) { return core::TangentsAt(flat ? lift : p); };

  Answers answers;
  core::LocatedBlock block{};
  std::array<core::BlockColumn, 6> columns;
  core::PatchOutput output;
  for (std::size_t i = 0; i < columns.size(); ++i) output.columns[i] = columns[i].data();

  for (std::size_t first = 0; first < places.size(); first += core::kBlockSize) {
    block.count = std::min(core::kBlockSize, places.size() - first);
    for (std::size_t at = 0; at < block.count; ++at) {
      const Vec3& p = places[first + at];
      const core::Tangents frame = frame_at(p);
      block.triangle[at] = 0;
      for (int i = 0; i < 3; ++i) {
        block.b[i][at] = Dot(rates[i], p - corners_[Next(i)]);
        block.slope[0][i][at] = Dot(rates[i], frame.u);
        block.slope[1][i][at] = Dot(rates[i], frame.v);
      }
    }
    block.Pad();
    EvaluatePatches(patches_, block, derivative_order, {&output, 1});

    const auto& [value, u, v, uu, uv, vv] = columns;
    answers.values.insert(answers.values.end(), value.begin(), value.begin() + block.count);
    for (std::size_t at = 0; derivative_order >= 1 && at < block.count; ++at) {
      const core::Tangents frame = frame_at(places[first + at]);
      answers.gradients.push_back(frame.Embed({u[at], v[at]}));
      if (derivative_order < 2) continue;
      const core::Hessian hessian{frame, uu[at], uv[at], vv[at]};
      answers.hessians.push_back(
          {hessian.Apply({1, 0, 0}), hessian.Apply({0, 1, 0}), hessian.Apply({0, 0, 1})});
    }
  }
  return answers;
}

}  // namespace drape::test
