// Fits a hill through four samples on a server, and prints its height and slope at one point.

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <vector>

#include "drape/client.h"

namespace {

absl::Status Run() {
  drape::client::ConnectOptions options;
  if (const char* address = std::getenv("DRAPE_SERVER")) options.address = address;
  const auto client = drape::client::Client::Connect(options);
  if (!client.ok()) return client.status();

  const std::vector<double> x{0, 1, 0, 1}, y{0, 0, 1, 1}, heights{0, 1, 2, 3};
  const auto fit = client->Fit(
      "hill", {.points = {.x = x, .y = y}, .fields = {{.name = "height", .values = heights}}});
  if (!fit.ok()) return fit.status();

  const std::vector<double> query_x{0.5}, query_y{0.25};
  const auto answer = client->Gradient("hill", {.x = query_x, .y = query_y});
  if (!answer.ok()) return answer.status();
  const drape::v1::Field& height = answer->fields[0];
  std::printf("height %.6f, dx %.6f, dy %.6f\n", height.values(0), height.dx(0), height.dy(0));
  return absl::OkStatus();
}

}  // namespace

int main() {
  const absl::Status status = Run();
  if (!status.ok()) std::cerr << status << '\n';
  return status.ok() ? 0 : 1;
}
