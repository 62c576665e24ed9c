// Liu and Schumaker, "Hybrid Bezier patches on sphere-like surfaces". Their triangulation l is the
// octahedron refined l - 1 times, and their errors are divided by the function's largest value.

#include <gtest/gtest.h>

#include "core/estimate/polynomial/published.h"
#include "tests/papers/entries.h"
#include "tests/support/element_patch.h"

namespace drape::test {
namespace {

// The interpolant's values at places in one triangle, given its corners' numbers.
using Interpolant =
    std::function<std::vector<double>(const std::array<std::int32_t, 3>&, const Places&)>;

// The errors of each interpolant at the normalised points i v0 + j v1 + k v2, i + j + k = n, of
// every triangle.
std::vector<ErrorSummary> LatticeErrors(const Shape& shape, int n,
                                        const std::vector<Interpolant>& interpolants) {
  std::vector<ErrorSummary> errors(interpolants.size());
  double total = 0;
  for (const auto& corners : shape.triangles) {
    Places places;

    for (int i = 0; i <= n; ++i) {
      for (int j = 0, k = n - i; k >= 0; ++j, --k) {
        places.push_back(Unit(shape.vertices[corners[0]] * i + shape.vertices[corners[1]] * j +
                              shape.vertices[corners[2]] * k));
        ++total;
      }
    }
    const std::vector<double> truth = ValuesOf(SphereFunction, places);
    for (std::size_t m = 0; m < interpolants.size(); ++m) {
      const std::vector<double> values = interpolants[m](corners, places);
      for (std::size_t i = 0; i < places.size(); ++i) {
        const double error = std::abs(values[i] - truth[i]) / kSphereFunctionMax;
        errors[m].max_error = std::isnan(error) ? error : std::max(errors[m].max_error, error);
        errors[m].rmse += error * error;
        errors[m].mean_absolute_error += error;
      }
    }
  }
  for (ErrorSummary& e : errors)
    e = {std::sqrt(e.rmse / total), e.mean_absolute_error / total, e.max_error};
  return errors;
}

// Patches with the true derivative across each edge. The gradients at the vertices are the true
// ones too, unless others are given.
Interpolant Patches(const char* method, const Shape& shape, const Places& gradients = {}) {
  return [&shape, method, gradients](const auto& corners, const Places& places) {
    const Places& v = shape.vertices;
    core::Element element =
        ElementOf({v[corners[0]], v[corners[1]], v[corners[2]]}, Domain::kSphere, SphereFunction);
    for (int i = 0; i < 3 && !gradients.empty(); ++i) element.g[i] = gradients[corners[i]];
    return ElementPatch(method, element).At(places).values;
  };
}

Interpolant Fitted(const Samples& samples, const char* interior) {
  const ModelPtr model = Must(
      Model::Fit(samples, {.domain = Domain::kSphere, .interior = interior, .as_published = true}));
  return
      [=](const auto& /*corners*/, const Places& places) { return Query(*model, places).values; };
}

// The paper's estimates at the vertices, from the values there and at `more` random sites. A fifth
// of the vertices have a tie for their 15th nearest site, which the seed breaks too.
Places EstimatedGradients(const Shape& shape, std::size_t more, std::uint64_t seed) {
  Random random(seed);
  Places sites, gradients;
  for (const Vec3& vertex : shape.vertices)
    sites.push_back(Unit(vertex + random.Direction() * 1e-12));
  for (std::size_t i = 0; i < more; ++i) sites.push_back(random.Direction());
  const std::vector<double> values = ValuesOf(SphereFunction, sites);
  const core::NearestPoints nearest(sites);
  const core::PublishedFit estimator({.curvature = 1}, sites, nearest, values, false);
  for (const Vec3& vertex : shape.vertices) gradients.push_back(estimator.At(vertex).gradient);
  return gradients;
}

// The median errors over several draws of those estimates.
ErrorSummary MedianErrors(const Shape& shape, int n, std::size_t more, int draw_count) {
  std::vector<Interpolant> draws;
  draws.reserve(draw_count);
  for (int seed = 0; seed < draw_count; ++seed) {
    draws.push_back(Patches("hybrid-cubic", shape, EstimatedGradients(shape, more, seed)));
  }
  std::vector<double> largest, rms, mean;
  for (const ErrorSummary& errors : LatticeErrors(shape, n, draws)) {
    largest.push_back(errors.max_error);
    rms.push_back(errors.rmse);
    mean.push_back(errors.mean_absolute_error);
  }
  return {Median(rms), Median(mean), Median(largest)};
}

ErrorSummary ExactErrors(const Shape& shape, int n) {
  return LatticeErrors(shape, n, {Patches("hybrid-cubic", shape)})[0];
}

std::string Triangulation(int level) { return "triangulation " + std::to_string(level) + ", "; }

// Printed figures for the largest, the root mean square and the mean error.
using Norms = std::array<const char*, 3>;

void MatchNorms(const Table& table, const std::string& row, const Norms& printed,
                const ErrorSummary& ours, double largest_fraction, double mean_fraction) {
  table.Matches(row + "largest", printed[0], ours.max_error, largest_fraction);
  table.Matches(row + "RMS", printed[1], ours.rmse, mean_fraction);
  table.Matches(row + "mean", printed[2], ours.mean_absolute_error, mean_fraction);
}

TEST(LiuSchumaker, Table1) {
  const struct {
    const char *first, *second_and_third, *clough_tocher;
  } rows[]{{"1.06e-1", nullptr, "1.06e-1"},   {"4.39e-2", "7.05e-2", "4.42e-2"},
           {"1.05e-2", "1.05e-2", "1.05e-2"}, {"1.07e-3", "1.07e-3", "1.07e-3"},
           {"7.62e-5", "7.62e-5", "7.62e-5"}, {"4.89e-6", "4.89e-6", "4.89e-6"},
           {"3.03e-7", "3.03e-7", "3.03e-7"}};

  const Table table("Liu and Schumaker, Table 1: exact derivatives");
  for (int level = 1; level <= (InFull() ? 7 : 5); ++level) {
    const auto& row = rows[level - 1];
    const Shape shape = Octahedron(level - 1);
    const Samples samples = HermiteSamplesOf(shape.vertices, Domain::kSphere, SphereFunction);
    // An odd n misses the middles of the edges, as the paper's points do in this table alone.
    const std::vector<ErrorSummary> errors =
        LatticeErrors(shape, PowerOfTwo(10 - level) + 1,
                      {Patches("hybrid-cubic", shape), Patches("clough-tocher", shape),
                       Fitted(samples, "II"), Fitted(samples, "III")});
    const std::string name = Triangulation(level);
    table.Matches(name + "Method I", row.first, errors[0].max_error);
    if (row.second_and_third != nullptr) {
      table.Matches(name + "Method II", row.second_and_third, errors[2].max_error);
      table.Matches(name + "Method III", row.second_and_third, errors[3].max_error);
    }
    table.Matches(name + "Clough-Tocher", row.clough_tocher, errors[1].max_error);
  }
}

// How the ties for the 15th nearest site are broken moves these by about 2%.
TEST(LiuSchumaker, Table5) {
  const struct {
    const char* exact;
    Norms estimated;
  } rows[]{{"1.049e-2", {"3.112e-2", "6.018e-3", "4.023e-3"}},
           {"1.073e-3", {"3.057e-3", "3.649e-4", "2.306e-4"}},
           {"7.631e-5", {"1.831e-4", "1.651e-5", "1.041e-5"}}};

  const Table table("Liu and Schumaker, Table 5: gradients estimated, mid-edge derivatives exact");
  for (int level = 3; level <= 5; ++level) {
    const Shape shape = Octahedron(level - 1);
    const int n = PowerOfTwo(10 - level);
    table.Matches(Triangulation(level) + "exact", rows[level - 3].exact,
                  ExactErrors(shape, n).max_error);
    MatchNorms(table, Triangulation(level), rows[level - 3].estimated, MedianErrors(shape, n, 0, 3),
               0.02, 0.02);
  }
}

// The method that the paper's text describes, and that a Model fits, has no table in the paper.
TEST(LiuSchumaker, Table5WithEveryDerivativeEstimated) {
  const Norms rows[]{{"3.26e-2", "6.3e-3", "4.4e-3"},
                     {"3.22e-3", "3.8e-4", "2.4e-4"},
                     {"2.00e-4", "1.7e-5", "1.1e-5"}};
  const Table table("The same with both estimated, against a separate implementation", "reference");
  for (int level = 3; level <= 5; ++level) {
    const Shape shape = Octahedron(level - 1);
    const Samples samples =
        SamplesOf(shape.vertices, Domain::kSphere, ValuesOf(SphereFunction, shape.vertices));
    MatchNorms(table, Triangulation(level), rows[level - 3],
               LatticeErrors(shape, PowerOfTwo(10 - level), {Fitted(samples, "I")})[0], 0.06, 0.02);
  }
}

// Each of the middle rows is one draw of random sites that the paper does not give. Ours are
// medians of 100 draws, from which single draws stray by as much as is allowed here.
TEST(LiuSchumaker, Table6) {
  const Shape shape = Octahedron(2);
  const Table table("Liu and Schumaker, Table 6: more sites to estimate from, on triangulation 3");
  MatchNorms(table, "66 sites, ", {"3.112e-2", "6.018e-3", "4.023e-3"},
             MedianErrors(shape, 128, 0, 3), 0.02, 0.02);

  const std::pair<std::size_t, Norms> rows[]{{100, {"2.078e-2", "4.498e-3", "3.390e-3"}},
                                             {150, {"2.570e-2", "3.708e-3", "2.421e-3"}},
                                             {200, {"2.446e-2", "2.966e-3", "1.852e-3"}}};
  for (const auto& [count, printed] : rows) {
    MatchNorms(table, std::to_string(count) + " sites, ", printed,
               MedianErrors(shape, InFull() ? 128 : 16, count - 66, 100), 0.5, 0.15);
  }
  MatchNorms(table, "exact derivatives, ", {"1.049e-2", "1.533e-3", "9.853e-4"},
             ExactErrors(shape, 128), 0, 0.001);
}

}  // namespace
}  // namespace drape::test
