#include "tests/support/fitting.h"

#include <algorithm>

namespace drape::test {

Points ColumnsOf(const Places& places, Domain domain) {
  Points points;
  for (const Vec3& p : places) {
    points.x.push_back(p.x);
    points.y.push_back(p.y);
    if (domain != Domain::kPlane) points.z.push_back(p.z);
  }
  return points;
}

Points LonLatOf(const Places& directions) {
  Points points;
  for (const Vec3& p : directions) {
    points.lon.push_back(std::atan2(p.y, p.x) / kPi * 180);
    points.lat.push_back(std::atan2(p.z, std::hypot(p.x, p.y)) / kPi * 180);
  }
  return points;
}

Mesh MeshOf(const Shape& shape, bool with_normals) {
  Mesh mesh{.vertices = ColumnsOf(shape.vertices, Domain::kSurface)};
  for (const auto& corners : shape.triangles) {
    mesh.triangles.insert(mesh.triangles.end(), corners.begin(), corners.end());
  }
  if (with_normals) mesh.normals = ColumnsOf(shape.normals, Domain::kSurface);
  return mesh;
}

Samples SamplesOf(const Places& places, Domain domain, std::vector<double> values) {
  Samples samples{.points = ColumnsOf(places, domain)};
  samples.fields.push_back({.name = "f", .values = std::move(values)});
  return samples;
}

Samples HermiteSamplesOf(const Places& places, Domain domain, const Function& function) {
  Samples samples = SamplesOf(places, domain, {});
  Field& field = samples.fields[0];
  for (const Vec3& p : places) {
    const Jet jet = function(p);
    field.values.push_back(jet.value);
    field.dx.push_back(jet.gradient.x);
    field.dy.push_back(jet.gradient.y);
    if (domain != Domain::kPlane) field.dz.push_back(jet.gradient.z);
  }
  return samples;
}

absl::StatusOr<Answers> TryQuery(const Model& model, const PointsView& points,
                                 const QueryOptions& options, std::size_t field,
                                 std::span<const Covariate> covariates) {
  const std::size_t count = points.size();
  const int order = options.derivative_order;
  Answers answers{.values = std::vector<double>(count), .flags = std::vector<std::uint8_t>(count)};
  std::array<std::vector<double>, 3> first;
  std::array<std::vector<double>, 6> second;
  FieldOutput output{.field = field, .values = answers.values.data()};
  for (std::size_t i = 0; order >= 1 && i < first.size(); ++i) {
    first[i].resize(count);
    output.gradient[i] = first[i].data();
  }
  for (std::size_t i = 0; order >= 2 && i < second.size(); ++i) {
    second[i].resize(count);
    output.hessian[i] = second[i].data();
  }
  if (options.errors) {
    answers.se = answers.sd = answers.values;
    output.se = answers.se.data();
    output.sd = answers.sd.data();
  }
  absl::Status status = model.Evaluate(points, options, {&output, 1}, answers.flags, covariates);
  if (!status.ok()) return status;

  for (std::size_t i = 0; order >= 1 && i < count; ++i) {
    answers.gradients.push_back({first[0][i], first[1][i], first[2][i]});
  }
  const auto& [xx, xy, yy, xz, yz, zz] = second;
  for (std::size_t i = 0; order >= 2 && i < count; ++i) {
    answers.hessians.push_back(
        {Vec3{xx[i], xy[i], xz[i]}, Vec3{xy[i], yy[i], yz[i]}, Vec3{xz[i], yz[i], zz[i]}});
  }
  return answers;
}

Answers Query(const Model& model, const Places& places, const QueryOptions& options,
              std::size_t field, std::span<const Covariate> covariates) {
  return Must(
      TryQuery(model, ColumnsOf(places, model.report().domain).view(), options, field, covariates));
}

ErrorSummary ErrorsOf(std::span<const double> values, std::span<const double> expected) {
  if (values.empty() || values.size() != expected.size()) {
    throw std::invalid_argument("ErrorsOf needs two lists of the same length, not empty");
  }
  double squares = 0, sum = 0, largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double error = std::abs(values[i] - expected[i]);
    if (std::isnan(error)) return {error, error, error};
    squares += error * error;
    sum += error;
    largest = std::max(largest, error);
  }
  const auto count = static_cast<double>(values.size());
  return {
      .rmse = std::sqrt(squares / count), .mean_absolute_error = sum / count, .max_error = largest};
}

ErrorSummary ErrorsOf(const Model& model, const Function& function, const Places& places) {
  return ErrorsOf(Query(model, places).values, ValuesOf(function, places));
}

}  // namespace drape::test
