// Davydov and Schumaker, "Scattered data fitting on surfaces using projected Powell-Sabin splines".
// The paper gives neither its random sites nor the points where it measures the error.

#include <gtest/gtest.h>

#include "tests/papers/entries.h"
#include "tests/support/fitting.h"

namespace drape::test {
namespace {

const FitOptions kPowellSabin{.method = "powell-sabin", .as_published = true};

// One of the paper's two experiments.
struct Experiment {
  Shape (*mesh)(int level);
  Places (*random_places)(std::size_t count, std::uint64_t seed);
  Function function;
  double largest_value;
  Places probes;

  double ErrorOf(Samples samples, std::size_t probe_count) const {
    const Places some(probes.begin(), probes.begin() + probe_count);
    const ModelPtr model = Must(Model::Fit(std::move(samples), kPowellSabin));
    return ErrorsOf(*model, function, some).max_error / largest_value;
  }

  // Algorithm 1, from the true values, gradients and normals at the vertices.
  double Exact(int level) const {
    const Shape shape = mesh(level);
    Samples samples = HermiteSamplesOf(shape.vertices, Domain::kSurface, function);
    samples.mesh = MeshOf(shape, true);
    return ErrorOf(std::move(samples), probes.size());
  }

  // Algorithm 2, from three random sites a vertex: the median over several draws.
  double TwoStage(int level) const {
    const Shape shape = mesh(level);
    const int draws = shape.vertices.size() > 300 ? 1 : InFull() ? 15 : 7;
    std::vector<double> errors;
    for (int seed = 0; seed < draws; ++seed) {
      const Places sites = random_places(3 * shape.vertices.size(), 10 + seed);
      Samples samples = SamplesOf(sites, Domain::kSurface, ValuesOf(function, sites));
      samples.mesh = MeshOf(shape, true);
      errors.push_back(ErrorOf(std::move(samples), draws > 1 ? 20'000 : probes.size()));
    }
    return Median(errors);
  }
};

std::string EntryOf(int level, const char* column) {
  return "T" + std::to_string(level) + ", " + column;
}

TEST(DavydovSchumaker, Table1OnTheSphere) {
  const Experiment sphere{Octahedron, RandomOnSphere, SphereFunction, kSphereFunctionMax,
                          RandomOnSphere(200'000, 1)};
  const struct {
    const char *two_stage, *exact, *spherical;
  } rows[]{{"2.74e-1", "8.08e-2", "7.83e-2"}, {"2.15e-2", "2.17e-2", "2.10e-2"},
           {"2.10e-3", "2.10e-3", "2.05e-3"}, {"2.41e-4", "2.41e-4", "2.28e-4"},
           {"2.92e-5", "2.92e-5", "2.88e-5"}, {"3.65e-6", "3.65e-6", "3.60e-6"}};

  const Table table("Davydov and Schumaker, Table 1: the sphere");
  for (int level = 1; level <= (InFull() ? 6 : 4); ++level) {
    const auto& row = rows[level - 1];
    table.Matches(EntryOf(level, "exact"), row.exact, sphere.Exact(level), 0.03);

    FitOptions options = kPowellSabin;
    options.domain = Domain::kSphere;
    const ModelPtr spherical = Must(Model::Fit(
        HermiteSamplesOf(Octahedron(level).vertices, Domain::kSphere, SphereFunction), options));
    table.Matches(
        EntryOf(level, "spherical Powell-Sabin"), row.spherical,
        ErrorsOf(*spherical, SphereFunction, sphere.probes).max_error / kSphereFunctionMax, 0.03);

    // The paper's local fits are multiquadrics, specified elsewhere. Ours are polynomials made to
    // withstand noise, so only some of this column reproduces.
    const double two_stage = sphere.TwoStage(level);
    if (level >= 4) {
      // On T6 a plain quartic, in a separate implementation, is 4% under the paper's figure.
      table.Matches(EntryOf(level, "two-stage"), row.two_stage, two_stage,
                    level == 6 ? 0.04 : 0.03);
    } else {
      table.StaysBelow(EntryOf(level, "two-stage"), row.two_stage, two_stage,
                       level == 1 ? 1 : 1.25);
    }
  }
}

TEST(DavydovSchumaker, Table2OnTheRing) {
  const Experiment ring{[](int level) { return Ring(level); }, RandomOnRing, RingFunction,
                        kRingFunctionMax, RandomOnRing(150'000, 1)};
  const struct {
    const char *two_stage, *exact;
  } rows[]{{"5.57e-2", "5.50e-2"},
           {"2.84e-2", "2.84e-2"},
           {"4.01e-3", "4.01e-3"},
           {"9.18e-5", "9.17e-5"},
           {"1.14e-5", "1.14e-5"}};

  const Table table("Davydov and Schumaker, Table 2: the ring");
  for (int level = 1; level <= (InFull() ? 5 : 3); ++level) {
    const auto& row = rows[level - 1];
    const double exact = ring.Exact(level), two_stage = ring.TwoStage(level);
    if (level == 2 || level == 3) {
      table.StaysBelow(EntryOf(level, "exact"), row.exact, exact);
      table.StaysBelow(EntryOf(level, "two-stage"), row.two_stage, two_stage);
      // What a separate implementation gives, and where the other rows point.
      EXPECT_NEAR(exact / (level == 2 ? 5.7e-3 : 7.7e-4), 1, 0.1);
    } else {
      table.Matches(EntryOf(level, "exact"), row.exact, exact, 0.1);
      table.Matches(EntryOf(level, "two-stage"), row.two_stage, two_stage, 0.1);
    }
  }
}

}  // namespace
}  // namespace drape::test
