// A polynomial about each site.

#pragma once

#include <cstddef>
#include <span>

#include "core/base/array.h"
#include "core/estimate/least_squares/polynomial.h"
#include "core/space/space.h"

namespace drape::core {

// The Taylor polynomial of a field about each site, in that site's Chart, less its constant term.
class LocalFits {
 public:
  LocalFits() = default;
  // The coefficients start uninitialised.
  LocalFits(std::size_t count, int degree)
      : size_(count),
        degree_(degree),
        stride_(TermCount(degree) - 1),
        coefficients_(count * stride_) {}

  std::size_t size() const { return size_; }
  int degree() const { return degree_; }
  // The coefficients of x, y, x^2, xy, ...
  double* operator[](std::size_t site) { return &coefficients_[site * stride_]; }
  const double* operator[](std::size_t site) const { return &coefficients_[site * stride_]; }

  Polynomial At(std::size_t site) const {
    Polynomial polynomial{.degree = degree_};
    std::copy_n((*this)[site], stride_, polynomial.c.begin() + 1);
    return polynomial;
  }
  void Set(std::size_t site, const Polynomial& polynomial) {
    std::copy_n(polynomial.c.begin() + 1, stride_, (*this)[site]);
  }
  void Scale(std::size_t site, double factor) {
    for (double& coefficient : std::span((*this)[site], stride_)) coefficient *= factor;
  }

 private:
  std::size_t size_ = 0;
  int degree_ = 0;
  std::size_t stride_ = 0;
  Array<double> coefficients_;
};

}  // namespace drape::core
