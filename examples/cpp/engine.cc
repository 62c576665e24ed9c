// Fits a hill through four samples in this process, with no server, and prints its height and
// slope at one point.

#include <array>
#include <cstdio>
#include <iostream>
#include <utility>

#include "drape/model.h"

int main() {
  drape::Samples samples;
  samples.points = {.x = {0, 1, 0, 1}, .y = {0, 0, 1, 1}};
  samples.fields = {{.name = "height", .values = {0, 1, 2, 3}}};
  const auto model = drape::Model::Fit(std::move(samples));
  if (!model.ok()) {
    std::cerr << model.status() << '\n';
    return 1;
  }

  // Results go to the caller's own columns, which here have one row.
  const drape::Points points{.x = {0.5}, .y = {0.25}};
  double height = 0, dx = 0, dy = 0;
  const std::array outputs{drape::FieldOutput{.values = &height, .gradient = {&dx, &dy}}};
  const absl::Status status = (*model)->Evaluate(points.view(), {.derivative_order = 1}, outputs);
  if (!status.ok()) {
    std::cerr << status << '\n';
    return 1;
  }
  std::printf("height %.6f, dx %.6f, dy %.6f\n", height, dx, dy);
}
