// Usage: steady_client ADDRESS. Fits, queries and deletes models over one client until it is
// killed, with a line for each round. It exits at the first call that fails or takes effect twice.

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include "drape/client.h"

namespace {

absl::Status Round(const drape::client::Client& client, const std::string& name) {
  const std::vector<double> x{0, 1, 0, 1}, y{0, 0, 1, 1}, values{0, 1, 2, 3}, middle{0.5};
  drape::v1::FitOptions options;
  options.set_if_absent(true);
  const auto fit = client.Fit(name, {{.x = x, .y = y}, {{"v", values}}}, options);
  if (!fit.ok()) return fit.status();
  const auto answer = client.Evaluate(name, {.x = middle, .y = middle});
  if (!answer.ok()) return answer.status();
  if (!(std::abs(answer->fields[0].values(0) - 1.5) < 1e-9)) return absl::InternalError("not 1.5");
  return client.Delete(name);
}

}  // namespace

int main(int argc, char** argv) {
  const auto client = drape::client::Client::Connect({.address = argc == 2 ? argv[1] : ""});
  absl::Status status = client.status();
  for (int round = 0; status.ok(); ++round) {
    status = Round(*client, "cpp-" + std::to_string(round));
    std::cout << status << '\n' << std::flush;
  }
  return EXIT_FAILURE;
}
