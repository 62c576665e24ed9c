// What the sites' places alone show to be unwise or impossible, on the plane and the sphere.

#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/locate/site_triangulation.h"
#include "core/patch/method.h"
#include "drape/report.h"

namespace drape::core {

// A projected method is smooth only while each corner stays well in front of each point's tangent
// plane. So it is refused if an edge spans more than 60 degrees.
absl::Status CheckProjectable(const SiteTriangulation& triangulated, const Method& method);

// `extent` is that of the triangulation.
std::vector<std::string> WarningsAbout(const SiteTriangulation& triangulated, const Extent& extent,
                                       const Method& method);

}  // namespace drape::core
