#include "tests/support/scenes.h"

#include <algorithm>
#include <bit>

namespace drape::test {
namespace {

Vec3 InCap(Random& random, double degrees) {
  Vec3 p = random.Direction();
  while (Dot(p, kCapCentre) < std::cos(degrees * kPi / 180)) p = random.Direction();
  return p;
}

Vec3 OnEllipsoid(const Vec3& p) {
  const Vec3& axes = kEllipsoidAxes;
  return p * (1 / core::Norm({p.x / axes.x, p.y / axes.y, p.z / axes.z}));
}

std::vector<double> NumbersOf(const Answers& answers) {
  std::vector<double> numbers = answers.values;
  numbers.insert(numbers.end(), answers.se.begin(), answers.se.end());
  numbers.insert(numbers.end(), answers.sd.begin(), answers.sd.end());
  const auto add = [&](const Vec3& a) { numbers.insert(numbers.end(), {a.x, a.y, a.z}); };
  for (const Vec3& gradient : answers.gradients) add(gradient);
  for (const auto& rows : answers.hessians) std::for_each(rows.begin(), rows.end(), add);
  return numbers;
}

}  // namespace

Places Scene::Inside(std::size_t count, std::uint64_t seed) const {
  Random random(seed + 1000);
  Places places(count);
  for (Vec3& p : places) p = random_inside(random);
  return places;
}

FitOptions Scene::Options(FitOptions options) const {
  options.domain = domain;
  if (domain == Domain::kSphereLike) options.center = {0, 0, 0};
  return options;
}

Samples Scene::With(std::vector<double> values) const {
  return SamplesOf(sites, domain, std::move(values));
}

ModelPtr Scene::Fit(std::vector<double> values, const FitOptions& options) const {
  return Must(Model::Fit(With(std::move(values)), Options(options)));
}

ModelPtr Scene::FitNoise(const FitOptions& options) const {
  return Fit(Noise(sites.size(), 7), options);
}

Scene Square(std::size_t count, std::uint64_t seed) {
  Places sites = RandomInSquare(count - 4, seed);
  sites.insert(sites.end(), {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}});
  return {"square", Domain::kPlane, sites, [](const Vec3& p) { return p; },
          [](Random& random) { return Vec3{random.Uniform(), random.Uniform(), 0}; }};
}

Scene Globe(std::size_t count, std::uint64_t seed) {
  return {"globe", Domain::kSphere, RandomOnSphere(count, seed), core::Unit,
          [](Random& random) { return random.Direction(); }};
}

Scene Cap(std::size_t count, std::uint64_t seed) {
  Random numbers(seed);
  Places sites(count);
  for (Vec3& p : sites) p = InCap(numbers, 35);
  return {"cap", Domain::kSphere, sites, core::Unit,
          [](Random& random) { return InCap(random, 28); }};
}

Scene Ellipsoid(std::size_t count, std::uint64_t seed) {
  Places sites = RandomOnSphere(count, seed);
  for (Vec3& p : sites) p = OnEllipsoid(p);
  return {"ellipsoid", Domain::kSphereLike, sites, OnEllipsoid,
          [](Random& random) { return OnEllipsoid(random.Direction()); }};
}

std::vector<Scene> AllScenes() { return {Square(), Globe(), Cap(), Ellipsoid()}; }

std::vector<FitOptions> SmoothVariants() {
  std::vector<FitOptions> variants;
  for (const std::string method : kSmoothMethods) {
    // The quintic's trials of its own estimator are slow, so only a few tests leave it the choice.
    variants.push_back(
        {.method = method, .estimator = method == "hybrid-quintic" ? "adaptive" : ""});
  }
  for (const char* rule : {"II", "III", "linear"}) {
    variants.push_back({.method = "hybrid-cubic", .interior = rule});
  }
  variants.push_back({.method = "hybrid-cubic", .blend_exponent = 2});
  variants.push_back({.method = "hybrid-quintic", .estimator = "polynomial", .blend_exponent = 3});
  return variants;
}

std::vector<FitOptions> AllVariants() {
  std::vector<FitOptions> variants = SmoothVariants();
  variants.push_back({.method = "linear"});
  variants.push_back({.method = "nearest"});
  return variants;
}

int OrderOf(const FitOptions& options) { return options.method == "hybrid-quintic" ? 2 : 1; }

Extrapolation BoldestExtrapolation(const FitOptions& options) {
  const bool bounded = options.min_value || options.max_value;
  const bool smooth = options.method != "linear" && options.method != "nearest";
  return smooth && !bounded ? Extrapolation::kLinear : Extrapolation::kNearest;
}

std::string Describe(const std::string& scene, const FitOptions& options) {
  std::string text = scene + ": " + options.method + " " + options.estimator;
  if (!options.interior.empty()) text += " interior " + options.interior;
  if (options.blend_exponent) text += " exponent " + std::to_string(*options.blend_exponent);
  if (options.vertex_count) text += " two-stage";
  if (options.min_value || options.max_value) text += " bounded";
  return options.as_published ? text + " as published" : text;
}

testing::AssertionResult SameBits(const Answers& a, const Answers& b) {
  const std::vector<double> first = NumbersOf(a), second = NumbersOf(b);
  if (first.size() != second.size()) return testing::AssertionFailure() << "the sizes differ";
  if (std::ranges::all_of(a.values, [](double value) { return std::isnan(value); })) {
    return testing::AssertionFailure() << "there is no value to compare";
  }
  if (a.flags != b.flags) return testing::AssertionFailure() << "the flags differ";
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (std::isnan(first[i]) && std::isnan(second[i])) continue;
    if (std::bit_cast<std::uint64_t>(first[i]) != std::bit_cast<std::uint64_t>(second[i])) {
      return testing::AssertionFailure()
             << "number " << i << " is " << first[i] << " and " << second[i];
    }
  }
  return testing::AssertionSuccess();
}

double LargestDifference(const std::vector<Vec3>& a, const std::vector<Vec3>& b) {
  std::vector<double> lengths(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) lengths[i] = Norm(a[i] - b.at(i));
  return ErrorsOf(lengths, std::vector<double>(b.size())).max_error;
}

testing::AssertionResult IsRefusal(const absl::Status& status,
                                   const std::vector<std::string>& words) {
  if (!absl::IsInvalidArgument(status)) return testing::AssertionFailure() << status.ToString();
  for (const std::string& word : words) {
    if (status.message().find(word) == std::string::npos) {
      return testing::AssertionFailure() << "no '" << word << "' in " << status.ToString();
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace drape::test
