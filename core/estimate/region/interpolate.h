// The estimator of a fit with outlines that passes through its samples.
//
// A site among other sites keeps the adaptive estimator's cubic, whose stencil follows edges and so
// crosses no line. Every other landmark is guessed as a vertex in a gap is, but from its Members.
// The details then blend the landmarks around them.

#pragma once

#include "core/estimate/estimator.h"

namespace drape::core {

extern const Estimator kRegionEstimator;

}  // namespace drape::core
