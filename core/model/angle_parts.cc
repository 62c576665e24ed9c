#include "core/model/angle_parts.h"

namespace drape::core {
namespace {

// The two axes of each of FieldOutput's second derivatives.
constexpr std::array<std::array<int, 2>, 6> kHessianAxes{
    {{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}}};

double SquaredLength(const Vec2& a) { return a.x * a.x + a.y * a.y; }

// How far the direction of `a` turns, in radians and times its squared length, as `a` gains `b`.
double Turn(const Vec2& a, const Vec2& b) { return a.y * b.x - a.x * b.y; }

// What the compass's own turning adds to the changes in a vector's east and north parts, for a step
// of one radian along `way`. Going east, the compass turns by tan(lat) about the vertical; going
// any way, it tilts. At a pole the first is not finite, and a bearing has no gradient.
Vec2 CompassChange(const Vec3& vector, const Tangents& compass, const Vec3& way) {
  const Vec3 up = Cross(compass.u, compass.v);
  const Vec2 parts = compass.Project(vector), step = compass.Project(way);
  const double spin = step.x * up.z / compass.v.z, upward = Dot(vector, up);
  return {spin * parts.y - upward * step.x, -spin * parts.x - upward * step.y};
}

}  // namespace

double Wrapped(double degrees) {
  const double rest = std::fmod(degrees, 360), wrapped = rest < 0 ? rest + 360 : rest + 0.0;
  return wrapped == 360 ? 0 : wrapped;
}

Tangents CompassAt(const Vec3& up) {
  const double length = std::hypot(up.x, up.y);
  const Vec3 east = length == 0 ? Vec3{0, 1, 0} : Vec3{-up.y / length, up.x / length, 0};
  return {east, Cross(up, east)};
}

double AngleOf(const Vec2& parts) {
  constexpr double kShortest = 1e-9;  // Below this, rounding would choose the direction.
  if (!(SquaredLength(parts) > kShortest * kShortest)) return kNaN;
  // Rounding away the last digits gives back a sample of 0 as 0, and not as just under 360.
  constexpr double kScale = 1e11, kTurn = 360 * kScale;
  const double scaled = std::round(std::atan2(parts.x, parts.y) / kDegree * kScale);
  return (scaled < 0 ? scaled + kTurn : scaled + 0.0) / kScale;
}

double AngleDeviation(double variance, double squared_length) {
  const double of_any_direction = 180 * std::numbers::inv_sqrt3;
  return std::min(std::sqrt(std::log1p(variance / squared_length)) / kDegree, of_any_direction);
}

std::span<const FieldOutput> PartColumns::Outputs(std::size_t first, std::size_t count) {
  count_ = count;
  const auto data = [](BlockColumn& column) { return column.data(); };
  for (std::size_t k = 0; k < count; ++k) {
    Part& part = parts_[k];
    outputs_[k] = {
        .field = first + k, .values = data(part.values), .se = data(part.se), .sd = data(part.sd)};
    std::ranges::transform(part.gradient, outputs_[k].gradient.begin(), data);
    std::ranges::transform(part.hessian, outputs_[k].hessian.begin(), data);
  }
  return {outputs_.data(), count};
}

Tangents PartColumns::CompassOf(const PointsView& points, std::size_t i) const {
  if (count_ == 2) return kFlatCompass;
  if (points.lon.empty()) return CompassAt(Direction({points.x[i], points.y[i], points.z[i]}));
  const double lon = points.lon[i] * kDegree, lat = points.lat[i] * kDegree;
  const double sine = std::sin(lat), cosine = std::abs(points.lat[i]) == 90 ? 0 : std::cos(lat);
  return {{-std::sin(lon), std::cos(lon), 0},
          {-sine * std::cos(lon), -sine * std::sin(lon), cosine}};
}

Vec2 PartColumns::At(const PointsView& points, std::size_t i) const {
  return CompassOf(points, i).Project(Gather([&](const Part& part) { return part.values[i]; }));
}

void PartColumns::Answer(const PointsView& points, const QueryOptions& options, double radius,
                         const FieldOutput& output, std::uint8_t* flags) const {
  const bool in_space = !points.z.empty();
  const int axis_count = options.derivative_order == 0 ? 0 : in_space ? 3 : 2;
  const int entry_count = options.derivative_order < 2 ? 0 : in_space ? 6 : 3;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Tangents compass = CompassOf(points, i);
    const Vec3 vector = Gather([&](const Part& part) { return part.values[i]; });
    const Vec2 parts = compass.Project(vector);
    output.values[i] = AngleOf(parts);
    const bool cancelled = std::isnan(output.values[i]);
    if (cancelled) flags[i] |= kOutside;
    const double square = cancelled ? kNaN : SquaredLength(parts);

    std::array<Vec2, 3> slopes{};
    for (int axis = 0; axis < axis_count; ++axis) {
      Vec2& slope = slopes[axis];
      slope = compass.Project(Gather([&](const Part& part) { return part.gradient[axis][i]; }));
      if (count_ == 3) {
        const std::array<Vec3, 3> cartesian{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        const Vec3 way = in_space ? cartesian[axis] : axis == 0 ? compass.u : compass.v;
        const Vec2 more = CompassChange(vector, compass, way);
        slope = {slope.x + more.x / radius, slope.y + more.y / radius};
      }
      const double rate = Turn(parts, slope) / square / kDegree;
      output.gradient[axis][i] = std::isfinite(rate) ? rate : kNaN;
    }
    // The derivative along b of Turn(parts, slopes[a]) / square.
    for (int entry = 0; entry < entry_count; ++entry) {
      const auto [a, b] = kHessianAxes[entry];
      const Vec2 bend{parts_[0].hessian[entry][i], parts_[1].hessian[entry][i]};
      const double growth = 2 * (parts.x * slopes[b].x + parts.y * slopes[b].y) / square;
      output.hessian[entry][i] =
          (Turn(parts, bend) + Turn(slopes[b], slopes[a]) - Turn(parts, slopes[a]) * growth) /
          square / kDegree;
    }
    if (!options.errors) continue;
    const Vec3 se = Gather([&](const Part& part) { return part.se[i]; });
    const Vec3 sd = Gather([&](const Part& part) { return part.sd[i]; });
    output.se[i] = AngleDeviation(SquaredNorm(se), square);
    output.sd[i] = AngleDeviation(SquaredNorm(sd), square);
  }
}

}  // namespace drape::core
