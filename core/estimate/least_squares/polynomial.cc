#include "core/estimate/least_squares/polynomial.h"

namespace drape::core {

std::array<double, 6> Polynomial::About(const Vec2& p) const {
  const Powers x = PowersOf(p.x), y = PowersOf(p.y);
  std::array<double, 6> about{};
  int term = 0;
  for (int total = 0; total <= degree; ++total) {
    for (int j = 0; j <= total; ++j, ++term) {
      const int i = total - j;
      about[0] += c[term] * x[i] * y[j];
      if (i >= 1) about[1] += c[term] * i * x[i - 1] * y[j];
      if (j >= 1) about[2] += c[term] * j * x[i] * y[j - 1];
      if (i >= 2) about[3] += c[term] * i * (i - 1) / 2 * x[i - 2] * y[j];
      if (i >= 1 && j >= 1) about[4] += c[term] * i * j * x[i - 1] * y[j - 1];
      if (j >= 2) about[5] += c[term] * j * (j - 1) / 2 * x[i] * y[j - 2];
    }
  }
  return about;
}

Polynomial Polynomial::Stretched(double factor) const {
  const Powers powers = PowersOf(factor);
  Polynomial stretched = *this;
  int term = 0;
  for (int total = 0; total <= degree; ++total) {
    for (int j = 0; j <= total; ++j) stretched.c[term++] *= powers[total];
  }
  return stretched;
}

}  // namespace drape::core
