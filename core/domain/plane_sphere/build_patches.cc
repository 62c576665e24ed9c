#include "core/domain/plane_sphere/build_patches.h"

#include "core/base/parallel.h"

namespace drape::core {

Patches LayOutPatches(const Settings& settings, const Space& space, std::size_t field_count) {
  const double radius = settings.radius.value_or(1);
  return {.method = settings.method,
          .blend_exponent = settings.blend_exponent,
          .tames_needles = settings.tames_needles(),
          .curvature = space.curvature / (radius * radius),
          .normalised = space.curved() && settings.method->normalised && !settings.as_published,
          .levels = std::vector<Level>(field_count)};
}

void BuildPatches(const Triangulation& triangulation, Interior interior, const Hermite& hermite,
                  std::size_t field, Patches& patches, const Monitor& monitor) {
  const Method& method = *patches.method;
  const bool with_geometry = field == 0;
  const bool with_far = (method.needs_far && with_geometry) || interior == Interior::kII ||
                        interior == Interior::kIII;
  const std::size_t size = patches.record_size(), start = patches.field_start(field);
  patches.records.resize(triangulation.triangles.size() * size);
  ForChunks(triangulation.triangles.size(), 1024, monitor, [&](std::size_t begin, std::size_t end) {
    for (auto t = static_cast<std::int32_t>(begin); t < static_cast<std::int32_t>(end); ++t) {
      double* record = &patches.records[t * size];
      Element element = GeometryOf(triangulation, t, with_far);
      element.interior = interior;
      if (with_geometry && method.shape != nullptr) method.shape(element, record);
      if (with_geometry && patches.normalised)
        method.ordinates(element, record + patches.unit_start());
      hermite.Fill(t, method, element);
      method.ordinates(element, record + start);
    }
  });
}

std::int64_t CountFallbackEdges(const Triangulation& triangulation) {
  std::int64_t count = 0;
  for (std::int32_t t = 0; t < std::ssize(triangulation.triangles); ++t) {
    const Element element = GeometryOf(triangulation, t, true);
    for (int i = 0; i < 3; ++i) {
      if (triangulation.triangles[t].neighbor[i] > t && !TakesRulesIIAndIII(element, i)) ++count;
    }
  }
  return count;
}

Level LevelFor(std::span<const double> values, const Settings& settings, bool normalised) {
  const auto [least, greatest] = std::ranges::minmax(values);
  const double largest = std::max(-least, greatest);
  Level level{.scale = largest > 0 ? std::ldexp(1.0, std::max(std::ilogb(largest), -1000)) : 1};
  if (normalised) {
    // In a huge triangle such a patch sags towards its offset, so that should be a typical value.
    std::vector<double> some;
    for (std::size_t i = 0; i < values.size(); i += values.size() / 1000 + 1)
      some.push_back(values[i]);
    std::ranges::nth_element(some, some.begin() + std::ssize(some) / 2);
    level.offset = some[some.size() / 2];
  } else if (!settings.as_published) {
    level.offset = std::clamp(0.0, least, greatest);
  }
  return level;
}

double Levelled(double value, const Level& level) {
  return value * (1 / level.scale) - level.offset * (1 / level.scale);
}

Array<double> Levelled(std::span<const double> values, const Level& level) {
  Array<double> levelled(values.size());
  std::ranges::transform(values, levelled.begin(),
                         [level](double v) { return Levelled(v, level); });
  return levelled;
}

}  // namespace drape::core
