#include "tests/support/clouds.h"

#include <cstdlib>
#include <numeric>

namespace drape::test {
namespace {

template <class Make>
Places Generate(std::size_t count, const Make& make) {
  Places places(count);
  for (std::size_t i = 0; i < count; ++i) places[i] = make(static_cast<int>(i));
  return places;
}

template <class Move>
Places Moved(Places places, const Move& move) {
  for (Vec3& p : places) p = move(p);
  return places;
}

Places Joined(Places first, const Places& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Places Turned(const Places& places, double angle) {
  const double c = std::cos(angle), s = std::sin(angle);
  return Moved(places,
               [&](const Vec3& p) { return Vec3{c * p.x - s * p.y, s * p.x + c * p.y, p.z}; });
}

Places Circle(int count, double radius, double height = 0) {
  return Generate(count, [&](int i) {
    return Vec3{radius * std::cos(2 * kPi * i / count), radius * std::sin(2 * kPi * i / count),
                height};
  });
}

// Five wavy lines, sampled far more densely along than across.
Places Tracks(Random& random, double wave) {
  return Generate(300, [&](int i) {
    const int line = i / 60;
    const double x = i % 60 / 59.0;
    return Vec3{x, line / 4.0 + wave * (std::sin(7 * x + line) + random.Uniform(-0.05, 0.05)), 0};
  });
}

Places Graticule(int west, int east, int south, int north, int step) {
  Places places;
  for (int lat = south; lat <= north; lat += step) {
    for (int lon = west; lon <= east; lon += step) places.push_back(Direction(lon, lat));
  }
  return places;
}

class CloudMaker {
 public:
  explicit CloudMaker(std::uint64_t seed) : seed_(seed), random_(seed) {}

  std::vector<Cloud> All() && {
    AddPlanar();
    AddSpherical();
    return std::move(clouds_);
  }

 private:
  Places Scattered(std::size_t count) { return RandomInSquare(count, random_.Bits()); }
  double Angle() { return random_.Uniform(0, 2 * kPi); }

  // Each of the first 30 gets a twin that far away.
  Places WithTwins(Places places, double distance) {
    for (std::size_t i = 0; i < 30; ++i) {
      places.push_back(places[i] + Turned({{distance, 0, 0}}, Angle())[0]);
    }
    return places;
  }

  // Turns the north pole to a random place.
  Places Tilted(const Places& places) {
    const Vec3 top = random_.Direction();
    const core::Tangents frame = core::TangentsAt(top);
    return Moved(places, [&](const Vec3& p) { return frame.Embed({p.x, p.y}) + top * p.z; });
  }

  // Puts the unit square on the sphere, centred on the north pole and about `size` radians wide.
  static Places AtPole(const Places& places, double size) {
    return Moved(places, [&](const Vec3& p) {
      return Unit(Vec3{(p.x - 0.5) * size, (p.y - 0.5) * size, 1});
    });
  }

  void AddPlanar() {
    const auto add = [&](const char* name, const Places& sites) -> Cloud& {
      return Add(name, false, sites);
    };
    const auto placed = [](const Places& places, double size, const Vec3& offset) {
      return Moved(places, [&](const Vec3& p) { return offset + p * size; });
    };
    const auto squashed = [](const Places& places, double factor) {
      return Moved(places, [&](const Vec3& p) { return Vec3{p.x, p.y * factor, 0}; });
    };
    const Places grid = SquareGrid(7 + static_cast<int>(random_.Below(6)));
    const Places line = Generate(40, [](int i) { return Vec3{i / 39.0, 0, 0}; });
    add("grid", grid);
    add("rotated grid", Turned(grid, Angle()));
    add("rotated grid in UTM metres", placed(Turned(grid, Angle()), 8, {612340, 5432100, 0}));
    add("rotated grid in single precision", Moved(Turned(grid, Angle()), [](const Vec3& p) {
          return Vec3{std::round(p.x * 0x1p23) / 0x1p23, std::round(p.y * 0x1p23) / 0x1p23, 0};
        }));
    add("grid of long cells", Turned(squashed(grid, 0.01), Angle()));
    add("one ring", Circle(20 + static_cast<int>(random_.Below(60)), 1)).on_a_conic = true;
    add("ring and centre", Joined(Circle(100, 1), {{0, 0, 0}}));
    add("rings", Joined(Joined(Circle(48, 1), Circle(48, 0.6)), Circle(48, 0.01)));
    add("wavy tracks", Turned(Tracks(random_, 0.01), Angle()));
    add("straight tracks", Turned(Tracks(random_, 0), Angle()));
    add("cross", Joined(placed(line, 2, {-1, 0, 0}), Turned(placed(line, 2, {-1, 0, 0}), 1)));
    add("line and one point", Turned(Joined(line, {{0.3, 0.5, 0}}), Angle())).on_a_conic = true;
    add("sliver", Turned(squashed(Scattered(100), 1e-6), Angle()));
    add("close pairs", WithTwins(Scattered(100), 1e-7));
    add("near-duplicates", WithTwins(WithTwins(Scattered(100), 1e-16), 1e-11)).has_twins = true;
    add("large offset", placed(Scattered(100), 120, {1.7e9, -3e8, 0}));
    add("tiny extent", placed(Scattered(100), 1e-100, {}));
    add("huge extent", placed(Scattered(100), 1e100, {}));
    add("three samples", Scattered(3));
    add("four samples", Scattered(4));
    add("a dozen samples", Scattered(10 + random_.Below(6)));
    add("far outlier", Joined(Scattered(100), Turned({{1e6, 0, 0}}, Angle())));
    add("nested clusters", Joined(Joined(Scattered(50), placed(Scattered(50), 1e-2, {0.5, 0.5, 0})),
                                  placed(Scattered(50), 1e-5, {0.503, 0.503, 0})));
  }

  void AddSpherical() {
    const auto add = [&](const char* name, const Places& sites) -> Cloud& {
      return Add(name, true, sites);
    };
    const Places north = Moved(RandomOnSphere(100, random_.Bits()),
                               [](const Vec3& p) { return Vec3{p.x, p.y, std::abs(p.z)}; });
    const Places hemisphere = Joined(Circle(24, 1), north);
    const Places lune = Graticule(0, 60, -90, 90, 15);
    add("graticule with poles and seam", Graticule(0, 360, -90, 90, 15)).has_twins = true;
    add("graticule without poles", Graticule(0, 350, -60, 60, 10));
    add("regional graticule", Graticule(160, 200, -20, 30, 5));
    add("polar graticule", Graticule(0, 355, 80, 90, 5)).has_twins = true;
    add("open hemisphere", Tilted(north));
    add("closed hemisphere", hemisphere);
    add("tilted closed hemisphere", Tilted(hemisphere));
    add("hemisphere and a little", Tilted(Joined(hemisphere, {Direction(7, -0.01)})));
    add("lune", lune).has_twins = true;
    add("tilted lune", Tilted(lune)).has_twins = true;
    add("one small circle", Tilted(Circle(30, 0.6, 0.8))).on_a_conic = true;
    add("one parallel", Circle(36, 0.6, -0.8)).on_a_conic = true;
    add("equator and pole", Tilted(Joined(Circle(40, 1), {{0, 0, 1}})));
    add("city block", Tilted(AtPole(Scattered(100), 1e-5)));
    add("gridded city block", Tilted(AtPole(SquareGrid(9), 1e-5)));
    add("block at the pole", AtPole(Scattered(100), 1e-7));
    add("tracks on the sphere", Tilted(AtPole(Tracks(random_, 0.01), 0.5)));
    add("great-circle tracks", Tilted(AtPole(Tracks(random_, 0), 0.5)));
    add("near-duplicates on the sphere",
        Tilted(AtPole(WithTwins(WithTwins(Scattered(100), 1e-16), 1e-11), 1)))
        .has_twins = true;
    add("block and far station", Tilted(Joined(AtPole(Scattered(100), 1e-4), {Direction(0, -60)})));
    add("three on the sphere", RandomOnSphere(3, random_.Bits()));
    add("four on the sphere", RandomOnSphere(4, random_.Bits()));
    add("a dozen on the sphere", RandomOnSphere(10 + random_.Below(6), random_.Bits()));
    add("octahedron", Octahedron(0).vertices);
  }

  Cloud& Add(const char* name, bool curved, const Places& sites) {
    Cloud cloud{name + (", seed " + std::to_string(seed_)), curved, sites};
    cloud.centre = std::accumulate(sites.begin(), sites.end(), Vec3{}) *
                   (1 / static_cast<double>(sites.size()));
    for (const Vec3& p : sites) cloud.radius = std::max(cloud.radius, Norm(p - cloud.centre));

    const auto pick = [&] { return sites[random_.Below(sites.size())]; };
    while (cloud.inside.size() < 200) {
      const Vec3 a = pick(), b = pick(), c = pick();
      Vec3 p = a + (b - a) * random_.Uniform();
      if (cloud.inside.size() % 2 == 0) p += (c - p) * random_.Uniform();
      if (!curved || Norm(p) > 0.5) cloud.inside.push_back(curved ? Unit(p) : p);
    }
    if (curved) {
      AddOutsideOnSphere(cloud);
    } else {
      for (const Vec3& p : Circle(12, 1.01 * cloud.radius)) {
        cloud.outside.insert(cloud.outside.end(), {cloud.centre + p, cloud.centre + p * 1e9});
      }
    }
    return clouds_.emplace_back(std::move(cloud));
  }

  // If no site is more than a right angle from their middle, the hull lies in the cap about it.
  void AddOutsideOnSphere(Cloud& cloud) {
    if (Norm(cloud.centre) < 0.1) return;
    const Vec3 top = Unit(cloud.centre);
    double chord = 0;
    for (const Vec3& p : cloud.sites) chord = std::max(chord, Norm(p - top));
    if (chord < 1.4143) {
      const double angle = 1.01 * 2 * std::asin(chord / 2);
      for (const Vec3& p : Circle(12, std::sin(angle))) {
        cloud.outside.push_back(core::TangentsAt(top).Embed({p.x, p.y}) + top * std::cos(angle));
      }
      cloud.outside.push_back(top * -1);
    }
  }

  std::uint64_t seed_;
  Random random_;
  std::vector<Cloud> clouds_;
};

}  // namespace

std::vector<Cloud> AwkwardClouds(std::uint64_t seed) { return CloudMaker(seed).All(); }

std::vector<std::uint64_t> CloudSeeds(std::size_t count) {
  const char* factor = std::getenv("DRAPE_TEST_SEEDS");
  std::vector<std::uint64_t> seeds(count * (factor == nullptr ? 1 : std::stoul(factor)));
  std::iota(seeds.begin(), seeds.end(), 1);
  return seeds;
}

}  // namespace drape::test
