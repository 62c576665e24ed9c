#include "tests/support/surveys.h"

#include <algorithm>

namespace drape::test {
namespace {

Survey Measured(std::string name, Places sites, Function truth, double noise, Random& random) {
  std::vector<double> values = ValuesOf(truth, sites);
  for (double& value : values) value += noise * random.Normal();
  return {std::move(name), std::move(sites), std::move(values), std::move(truth)};
}

Places Stations(Random& random) {
  Places sites = RandomInSquare(400, random.Bits());
  for (const Vec3& town : RandomInSquare(12, random.Bits())) {
    const double size = random.Uniform(0.002, 0.04);
    for (int i = 0; i < 50; ++i) {
      const double x = random.Normal();
      sites.push_back(town + Vec3{x, random.Normal(), 0} * size);
    }
  }
  return sites;
}

Places Tracks(Random& random) {
  Places sites;
  for (int track = 0; track < 14; ++track) {
    const double start = (track + random.Uniform()) / 14, bend = random.Uniform(-0.1, 0.1);
    for (int i = 0; i <= 200; ++i) {
      const double along = i / 200.0, across = start + bend * std::sin(3 * along);
      sites.push_back(track % 3 == 0 ? Vec3{across, along, 0} : Vec3{along, across, 0});
    }
  }
  return sites;
}

// Where the levels cross the rows and the columns of a grid.
Survey Contours(const Function& truth) {
  Survey survey{"contours", {}, {}, truth};
  constexpr int kCells = 120;
  constexpr double kInterval = 0.3;
  for (const Vec3& from : SquareGrid(kCells)) {
    for (const Vec3& step : {Vec3{1.0 / kCells, 0, 0}, Vec3{0, 1.0 / kCells, 0}}) {
      const double a = truth(from).value, b = truth(from + step).value;
      const double level = kInterval * std::floor(std::max(a, b) / kInterval);
      if (level <= std::min(a, b)) continue;
      survey.sites.push_back(from + step * ((level - a) / (b - a)));
      survey.values.push_back(level);
    }
  }
  return survey;
}

Places GridWithHoles(Random& random) {
  Places sites = SquareGrid(60);
  for (const Vec3& middle : RandomInSquare(8, random.Bits())) {
    const double radius = random.Uniform(0.03, 0.12);
    std::erase_if(sites, [&](const Vec3& p) { return Norm(p - middle) < radius; });
  }
  return sites;
}

}  // namespace

Function Landscape(double hurst, std::uint64_t seed) {
  struct Wave {
    Vec3 way;
    double phase, height;
  };
  std::vector<Wave> waves(60);
  Random random(seed);
  for (std::size_t k = 0; k < waves.size(); ++k) {
    const double cycles = 0.5 * std::exp2(static_cast<double>(k) / 8);
    waves[k].way = Turned({2 * kPi * cycles, 0, 0}, random.Uniform(0, 360));
    waves[k].phase = random.Uniform(0, 2 * kPi);
    waves[k].height = 0.25 * std::pow(cycles, -hurst);
  }
  return [waves](const Vec3& p) {
    double sum = 0;
    for (const Wave& wave : waves) sum += wave.height * std::sin(Dot(wave.way, p) + wave.phase);
    return Jet{sum};
  };
}

std::vector<Survey> Surveys(std::uint64_t seed) {
  Random random(seed);
  const Function rough = Landscape(0.6, seed), gentle = Landscape(1.7, seed);

  Survey shore = Lake(seed);
  shore.name = "shore";
  const auto shrunk = [](const Vec3& p) { return Vec3{p.x / 2400 + 0.5, p.y / 2400 + 0.5, 0}; };
  std::ranges::transform(shore.sites, shore.sites.begin(), shrunk);
  shore.truth = [truth = shore.truth](const Vec3& p) {
    return truth((p - Vec3{0.5, 0.5, 0}) * 2400);
  };

  Places rounded = SquareGrid(40);
  const double turn = random.Uniform(5, 40);
  for (Vec3& p : rounded) {
    p = Turned(p, turn) * 1e4;
    p = Vec3{std::round(p.x), std::round(p.y), 0} * 1e-4;
  }

  std::vector<Survey> surveys{Contours(gentle), shore};
  surveys.push_back(Measured("stations", Stations(random), rough, 0.15, random));
  surveys.push_back(Measured("tracks", Tracks(random), rough, 0.03, random));
  surveys.push_back(Measured("grid with holes", GridWithHoles(random), rough, 0.03, random));
  surveys.push_back(Measured("rounded", rounded, gentle, 0.01, random));
  return surveys;
}

Survey Lake(std::uint64_t seed) {
  const auto shore_at = [](double angle) { return 1 + std::sin(3 * angle) / 4; };
  Survey lake{.name = "lake", .truth = [shore_at](const Vec3& p) {
                const double u = p.x / 1000, v = p.y / 400;
                return Jet{50 * (1 - (u * u + v * v) / std::pow(shore_at(std::atan2(v, u)), 2))};
              }};
  for (int i = 0; i < 1500; ++i) {
    const double angle = 2 * kPi * i / 1500;
    lake.sites.push_back(Vec3{1000 * std::cos(angle), 400 * std::sin(angle), 0} * shore_at(angle));
    lake.values.push_back(0);
  }
  Random random(seed);
  const double shift = random.Uniform(0, 200);
  for (int x = -1400; x <= 1200; x += 200) {
    for (int y = -600; y <= 600; y += 2) {
      const Vec3 p{x + shift, 1.0 * y, 0};
      if (lake.truth(p).value <= 0) continue;
      lake.sites.push_back(p);
      lake.values.push_back(lake.truth(p).value + 0.1 * random.Normal());
    }
  }
  return lake;
}

// Andrew's monotone chain.
Places HullOf(Places places) {
  std::ranges::sort(places, {}, [](const Vec3& p) { return std::pair(p.x, p.y); });
  Places hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t start = hull.size();
    for (const Vec3& p : places) {
      while (hull.size() >= start + 2 && Cross(hull.back() - p, hull[hull.size() - 2] - p).z >= 0) {
        hull.pop_back();
      }
      hull.push_back(p);
    }
    hull.pop_back();
    std::ranges::reverse(places);
  }
  return hull;
}

Vec3 Turned(const Vec3& place, double degrees) {
  const double c = std::cos(degrees * kPi / 180), s = std::sin(degrees * kPi / 180);
  return {c * place.x - s * place.y, s * place.x + c * place.y, place.z};
}

}  // namespace drape::test
