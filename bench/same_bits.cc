// Prints hashes of all that the engine answers and stores, for small seeded fits of every domain,
// method, estimator and option. scripts/same-bits compares this table between two revisions, so it
// uses only the public API of release 1.0. The text of messages is left out.

#include <bit>
#include <cmath>
#include <cstdio>
#include <functional>
#include <limits>
#include <map>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "drape/model.h"

namespace drape {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN(), kPi = std::numbers::pi;
using Place = std::array<double, 3>;
using Places = std::vector<Place>;

// FNV-1a.
class Hash {
 public:
  void AddBytes(std::span<const std::byte> bytes) {
    for (const std::byte byte : bytes) state_ = (state_ ^ std::to_integer<int>(byte)) * kPrime;
  }
  // Every NaN counts as the same.
  void Add(std::span<const double> numbers) {
    for (const double number : numbers) {
      const double plain = std::isnan(number) ? kNaN : number;
      AddBytes(std::as_bytes(std::span(&plain, 1)));
    }
  }
  template <class... Numbers>
  void AddEach(Numbers... numbers) {
    Add(std::array{static_cast<double>(numbers)...});
  }
  void Print(const char* label) const {
    std::printf(" %s=%08x", label, static_cast<unsigned>(state_ ^ (state_ >> 32)));
  }

 private:
  static constexpr std::uint64_t kPrime = 0x100000001b3;
  std::uint64_t state_ = 0xcbf29ce484222325;
};

class Sections : public SectionWriter, public SectionReader {
 public:
  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override {
    sections_[std::string(name)].assign(bytes.begin(), bytes.end());
    return absl::OkStatus();
  }
  std::optional<std::size_t> Size(std::string_view name) const override {
    const auto found = sections_.find(name);
    return found == sections_.end() ? std::nullopt : std::optional(found->second.size());
  }
  absl::Status Read(std::string_view name, std::span<std::byte> bytes) override {
    std::ranges::copy(sections_.find(name)->second, bytes.begin());
    return absl::OkStatus();
  }

  // The report holds times and messages.
  Hash HashWithoutReport() const {
    Hash hash;
    for (const auto& [name, bytes] : sections_) {
      if (name == "report") continue;
      hash.AddBytes(std::as_bytes(std::span(name)));
      hash.AddBytes(bytes);
    }
    return hash;
  }

 private:
  std::map<std::string, std::vector<std::byte>, std::less<>> sections_;
};

class Random {
 public:
  double operator()(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(bits_() >> 11) * 0x1p-53;
  }
  Place Direction(double lowest_z = -1) {
    const double z = (*this)(lowest_z, 1), angle = (*this)(0, 2 * kPi), r = std::sqrt(1 - z * z);
    return {r * std::cos(angle), r * std::sin(angle), z};
  }

 private:
  std::mt19937_64 bits_;
};

Places Generate(int count, const std::function<Place(int)>& place) {
  Places places(count);
  for (int i = 0; i < count; ++i) places[i] = place(i);
  return places;
}

struct Scene {
  std::string name;
  Domain domain;
  Places sites, queries;
  std::optional<Mesh> mesh;
};

Points PointsOf(const Places& places, Domain domain) {
  Points points;
  for (const auto& [x, y, z] : places) {
    if (domain == Domain::kSphere) {
      points.lon.push_back(std::atan2(y, x) * 180 / kPi);
      points.lat.push_back(std::asin(z) * 180 / kPi);
      continue;
    }
    points.x.push_back(x);
    points.y.push_back(y);
    if (domain != Domain::kPlane) points.z.push_back(z);
  }
  return points;
}

std::vector<Scene> PlaneScenes(Random& random) {
  const Places queries =
      Generate(150, [&](int) { return Place{random(-.2, 1.2), random(-.2, 1.2)}; });
  const auto scene = [&](const char* name, int count, const std::function<Place(int)>& place) {
    return Scene{name, Domain::kPlane, Generate(count, place), queries};
  };
  return {
      scene("plane", 130, [&](int) { return Place{random(), random()}; }),
      scene("few", 9, [&](int) { return Place{random(), random()}; }),
      scene("clusters", 120,
            [&](int i) {
              const double size = i % 10 == 0 ? 0.3 : 1e-3;
              return Place{i % 3 * 0.4 + random(0, size), i % 4 * 0.3 + random(0, size)};
            }),
      scene("tracks", 140, [&](int i) { return Place{random(), i % 4 / 3.0 + random(0, 1e-3)}; }),
      scene("grid-with-repeats", 130,
            [&](int i) { return Place{i % 11 / 10.0, std::floor(i % 121 / 11.0) / 10}; })};
}

std::vector<Scene> RoundScenes(Random& random) {
  const auto directions = [&](int count, double lowest_z) {
    return Generate(count, [&](int) { return random.Direction(lowest_z); });
  };
  const auto on_body = [&](int) {
    const auto [x, y, z] = random.Direction();
    return Place{1.3 * x, y, 0.8 * z};
  };
  const Places queries = directions(150, -1);
  Places gap = directions(100, 0.3);
  gap.push_back({0, 0.6, -0.8});
  gap.push_back({0, -0.6, -0.8});
  return {{"sphere", Domain::kSphere, directions(200, -1), queries},
          {"cap", Domain::kSphere, directions(110, 0.7), directions(150, 0.5)},
          {"gap", Domain::kSphere, gap, queries},
          {"sphere-like", Domain::kSphereLike, Generate(150, on_body), Generate(150, on_body)}};
}

// A curved roof with a crease and a boundary, sampled at all vertices, at most, and between them.
std::vector<Scene> MeshScenes(Random& random) {
  constexpr int kSide = 11;
  const auto on_roof = [](double x, double y) {
    return Place{x, y, 0.3 * y * y - 1.2 * std::abs(x - 0.5)};
  };
  const Places vertices = Generate(kSide * kSide, [&](int i) {
    const double row = std::floor(i / static_cast<double>(kSide));
    return on_roof(i % kSide / 10.0, std::pow((row + random(0, 0.1)) / 10, 2));
  });
  Mesh mesh{.vertices = PointsOf(vertices, Domain::kSurface)};
  for (int i = 0; i < kSide * (kSide - 1); ++i) {
    if (i % kSide == kSide - 1) continue;
    mesh.triangles.insert(mesh.triangles.end(),
                          {i, i + 1, i + kSide, i + 1, i + kSide + 1, i + kSide});
  }
  const auto between = [&](int count, double margin) {
    return Generate(count, [&](int) {
      const double x = random(-margin, 1 + margin);
      return on_roof(x, random(-margin, 1 + margin));
    });
  };
  const Places queries = between(150, 0.2);
  Places most;
  for (int i = 0; i < kSide * kSide; ++i) {
    if (i % 7 != 3) most.push_back(vertices[i]);
  }
  return {{"surface", Domain::kSurface, vertices, queries, mesh},
          {"surface-most", Domain::kSurface, most, queries, mesh},
          {"surface-scattered", Domain::kSurface, between(400, -0.02), queries, mesh}};
}

double Smooth(const Place& p) { return 2 + std::sin(3 * p[0] + p[2]) * std::cos(2 * p[1]); }

// A smooth field and a noisy one. Every `known_step`th row of both has known derivatives.
Samples SamplesOf(const Scene& scene, int known_step) {
  Random random;
  Samples samples{PointsOf(scene.sites, scene.domain), {{"smooth"}, {"noisy"}}, scene.mesh};
  for (int row = 0; row < std::ssize(scene.sites); ++row) {
    const Place& p = scene.sites[row];
    samples.fields[0].values.push_back(Smooth(p));
    samples.fields[1].values.push_back(Smooth(p) + random(-0.3, 0.3) + (row == 5 ? 1 : 0));
    for (Field& field : samples.fields) {
      if (known_step == 0) break;
      const double slope = row % known_step == 0 ? std::cos(3 * p[0]) : kNaN;
      (scene.domain == Domain::kSphere ? field.east : field.dx).push_back(slope);
      (scene.domain == Domain::kSphere ? field.north : field.dy).push_back(slope * p[1]);
      if (scene.domain > Domain::kSphere) field.dz.push_back(slope / 2);
    }
  }
  return samples;
}

Hash HashAnswers(const Model& model, const Scene& scene, const std::vector<QueryOptions>& queries) {
  const Points points = PointsOf(scene.queries, scene.domain);
  const std::size_t count = points.size();
  Hash hash;
  for (const QueryOptions& options : queries) {
    for (std::size_t field = 0; field < model.report().fields.size(); ++field) {
      std::vector<double> columns(10 * count);
      std::vector<std::uint8_t> flags(count);
      FieldOutput output{field, columns.data()};
      for (std::size_t i = 0; i < 3; ++i) output.gradient[i] = &columns[(1 + i) * count];
      for (std::size_t i = 0; i < 6; ++i) output.hessian[i] = &columns[(4 + i) * count];
      hash.AddEach(model.Evaluate(points.view(), options, {&output, 1}, flags).raw_code());
      hash.Add(columns);
      hash.AddBytes(std::as_bytes(std::span(flags)));
    }
  }
  return hash;
}

Hash HashReport(const FitReport& report) {
  Hash hash;
  hash.AddEach(report.used_count, report.merged_count, report.triangle_count);
  for (const auto& axis :
       {report.extent.x, report.extent.y, report.extent.lon, report.extent.lat}) {
    if (axis) hash.AddEach(axis->min, axis->max);
  }
  for (const FieldReport& field : report.fields) {
    hash.AddEach(field.fallback_edge_count, field.residual_rms.value_or(-1));
  }
  return hash;
}

Hash HashIntegrals(const Model& model) {
  Hash hash;
  const auto integrals = model.Integrate();
  for (const FieldIntegral& sum : integrals.value()) hash.AddEach(sum.integral, sum.area);
  return hash;
}

Hash HashValidation(const Model& model) {
  Hash hash;
  for (const FieldValidation& v : model.Validate(3).value_or(std::vector<FieldValidation>())) {
    hash.AddEach(v.tested_count, v.errors.rmse, v.errors.max_error, v.linear_errors.rmse);
    for (const Misfit& misfit : v.worst) hash.AddEach(misfit.row, misfit.predicted);
  }
  return hash;
}

// Of other values fitted like the model, once it has been stored and restored.
Hash HashLike(Sections& stored, const Scene& scene) {
  Samples samples{.fields = {{"like"}}};
  for (const Place& p : scene.sites) samples.fields[0].values.push_back(2 + p[0] * p[1] / 2);
  const auto like = Model::Restore(stored).value()->FitLike(std::move(samples));
  return like.ok() ? HashAnswers(**like, scene, {{.derivative_order = 1}}) : Hash();
}

struct Variant {
  std::string name;
  FitOptions options;
  int known_step = 0;
};

std::vector<Variant> Variants() {
  std::vector<Variant> all{
      {"default"},
      {"vertices", {.vertex_count = 30}},
      {"vertices-linear", {.method = "linear", .vertex_count = 30}},
      {"vertices-published", {.as_published = true, .vertex_count = 30}},
      {"vertices-bounds", {.min_value = 0.5, .vertex_count = 30}},
      {"bounds", {.min_value = 0.6, .max_value = 4.4}},
      {"bounds-linear", {.method = "linear", .min_value = 0.6}},
      {"rescale", {.rescale = true}},
      {"radius", {.radius = 6371}},
      {"center", {.center = {{0.1, 0, 0}}}},
      {"max-distance", {.max_distance = 0.2}},
      {"blend-3", {.estimator = "adaptive", .blend_exponent = 3}},
      {"all-known", {}, 1},
      {"some-known", {}, 3},
      {"all-known-published", {.as_published = true}, 1},
      {"some-known-published", {.as_published = true}, 2},
      {"known-quintic", {.method = "hybrid-quintic", .estimator = "polynomial"}, 2},
      {"known-quintic-published", {.method = "hybrid-quintic", .as_published = true}, 1}};
  for (const std::string method : {"nearest", "linear", "hybrid-cubic", "hybrid-quintic", "zhan",
                                   "clough-tocher", "powell-sabin", "powell-sabin-12"}) {
    all.push_back({method, {.method = method}});
    all.push_back({method + "-published", {.method = method, .as_published = true}});
  }
  for (const std::string name :
       {"adaptive", "star-plane", "nielson", "nielson-tension", "polynomial", "published"}) {
    all.push_back({"by-" + name, {.estimator = name}});
    all.push_back({"known-by-" + name, {.estimator = name}, 3});
    all.push_back({"published-by-" + name, {.estimator = name, .as_published = true}, 2});
    all.push_back({"quintic-by-" + name, {.method = "hybrid-quintic", .estimator = name}});
  }
  for (const std::string rule : {"II", "III", "linear"}) {
    all.push_back({"interior-" + rule, {.interior = rule}});
  }
  return all;
}

void PrintRow(const Scene& scene, Variant variant) {
  std::printf("%s/%s", scene.name.c_str(), variant.name.c_str());
  variant.options.domain = scene.domain;
  const auto fitted = Model::Fit(SamplesOf(scene, variant.known_step), variant.options);
  if (!fitted.ok()) {
    std::printf(" refused=%d\n", fitted.status().raw_code());
    return;
  }
  const Model& model = **fitted;
  for (const FieldReport& field : model.report().fields) {
    std::printf(" %s=%s", field.name.c_str(), field.estimator.c_str());
  }
  HashReport(model.report()).Print("report");
  HashAnswers(model, scene, {{}, {.max_gap = scene.domain == Domain::kPlane ? 0.1 : 9}})
      .Print("values");
  HashAnswers(model, scene, {{1}, {2}}).Print("derivatives");
  HashAnswers(model, scene, {{1, Extrapolation::kNearest}, {1, Extrapolation::kLinear}})
      .Print("outside");
  Sections stored;
  model.Save(stored).IgnoreError();  // Sections::Write never fails.
  stored.HashWithoutReport().Print("stored");
  // These are slow, so only some rows have them.
  const bool plain = variant.name == "default", small = scene.sites.size() < 1000;
  if (small && (plain || variant.name == "vertices" || variant.name == "by-nielson")) {
    HashLike(stored, scene).Print("like");
    HashValidation(model).Print("validation");
  }
  if (plain && scene.name == DomainName(scene.domain)) HashIntegrals(model).Print("integrals");
  std::printf("\n");
}

void PrintTable() {
  Random random;
  for (const auto& scenes : {PlaneScenes(random), RoundScenes(random), MeshScenes(random)}) {
    for (const Scene& scene : scenes) {
      for (const Variant& variant : Variants()) PrintRow(scene, variant);
    }
  }
  // So many that the estimator is chosen on a few regions, rather than on all sites.
  const Places many = Generate(21'500, [&](int) { return Place{random(), random()}; });
  PrintRow({"many", Domain::kPlane, many, {many.begin(), many.begin() + 50}}, {"default"});
}

}  // namespace
}  // namespace drape

int main() { drape::PrintTable(); }
