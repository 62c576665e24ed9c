// Checks an entry of a paper's table against ours, and prints the two side by side.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace drape::test {

// Whether to add the finest meshes and the full number of random draws, which take about a minute.
// scripts/papers asks for them by setting DRAPE_PAPERS_IN_FULL.
bool InFull();

double Median(std::vector<double> numbers);

class Table {
 public:
  // `source` heads the column of the figures that ours are compared with.
  explicit Table(std::string_view title, std::string_view source = "paper");

  // Ours must be within one unit of the last printed digit, plus that fraction of the figure.
  void Matches(std::string_view entry, const std::string& printed, double ours,
               double fraction = 0) const;
  // For an entry that does not reproduce: ours must be at most `factor` times the figure.
  void StaysBelow(std::string_view entry, const std::string& printed, double ours,
                  double factor = 1) const;

 private:
  std::string title_;
};

}  // namespace drape::test
