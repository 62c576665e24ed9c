// The scale of values is a path through Ottosson's Oklab ("A perceptual color space for image
// processing"), along which lightness and tint each change at a constant speed. Like Smith and van
// der Walt's viridis, it turns from violet to yellow.

#include "client/cli/grid/map/color_scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace drape::cli {
namespace {

// Oklab's a and b: hue and chroma, without lightness.
struct Tint {
  double a, b;
};

// The chroma keeps just inside what a screen can show, which is least in blue-green.
Tint TintAt(double t) {
  const double hue = (312 - 208 * t) * std::numbers::pi / 180;
  const double chroma = 0.084 + 0.27 * (t - 0.4) * (t - 0.4);
  return {chroma * std::cos(hue), chroma * std::sin(hue)};
}

double EncodeSrgb(double linear) {
  linear = std::clamp(linear, 0.0, 1.0);
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

Color ToSrgb(double lightness, const Tint& c) {
  const double l = std::pow(lightness + 0.3963377774 * c.a + 0.2158037573 * c.b, 3);
  const double m = std::pow(lightness - 0.1055613458 * c.a - 0.0638541728 * c.b, 3);
  const double s = std::pow(lightness - 0.0894841775 * c.a - 1.2914855480 * c.b, 3);
  return {EncodeSrgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          EncodeSrgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          EncodeSrgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

constexpr int kShades = 1024;

std::array<Color, kShades> MakeShades() {
  constexpr int kSteps = 16 * kShades;
  std::vector<double> walked = {0};
  for (int i = 1; i <= kSteps; ++i) {
    const Tint from = TintAt((i - 1.0) / kSteps), to = TintAt(1.0 * i / kSteps);
    walked.push_back(walked.back() + std::hypot(to.a - from.a, to.b - from.b));
  }
  std::array<Color, kShades> shades;
  for (int i = 0; i < kShades; ++i) {
    const double fraction = i / (kShades - 1.0);
    const double step = std::ranges::lower_bound(walked, walked.back() * fraction) - walked.begin();
    shades[i] = ToSrgb(0.28 + 0.635 * fraction, TintAt(step / kSteps));
  }
  return shades;
}

}  // namespace

Color ScaleColor(double fraction) {
  static const std::array<Color, kShades> shades = MakeShades();
  return shades[fraction > 0 ? std::lround(std::min(fraction, 1.0) * (kShades - 1)) : 0];
}

Color AngleColor(double fraction) {
  const double turn = 2 * std::numbers::pi * (fraction > 0 ? std::min(fraction, 1.0) : 0);
  const double hue = turn + 285 * std::numbers::pi / 180, chroma = 0.11;
  return ToSrgb(0.67 - 0.19 * std::cos(turn), {chroma * std::cos(hue), chroma * std::sin(hue)});
}

Color ErrorColor(double fraction) {
  const double t = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const double hue = (100 - 100 * t) * std::numbers::pi / 180;
  const double chroma = 0.14 - 0.24 * (t - 0.6) * (t - 0.6);
  return ToSrgb(0.95 - 0.6 * t, {chroma * std::cos(hue), chroma * std::sin(hue)});
}

}  // namespace drape::cli
