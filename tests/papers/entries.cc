#include "tests/papers/entries.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace drape::test {
namespace {

// 0.01 for "1.25" and 1e-7 for "7.62e-5".
double LastDigitOf(const std::string& printed) {
  const std::size_t end = std::min(printed.find('e'), printed.size());
  const int exponent = end < printed.size() ? std::stoi(printed.substr(end + 1)) : 0;
  return std::pow(10.0, exponent - static_cast<int>(end - printed.find('.') - 1));
}

template <class Ours>
void PrintRow(std::string_view entry, std::string_view printed, const Ours& ours,
              std::string_view verdict) {
  std::cout << "  " << std::left << std::setw(36) << entry << std::setw(17) << printed
            << std::setw(14) << std::scientific << std::setprecision(4) << ours << verdict << '\n';
}

}  // namespace

bool InFull() { return std::getenv("DRAPE_PAPERS_IN_FULL") != nullptr; }

double Median(std::vector<double> numbers) {
  // A NaN would upset the sort, and must not be hidden by it.
  for (const double number : numbers) {
    if (std::isnan(number)) return number;
  }
  std::sort(numbers.begin(), numbers.end());
  return (numbers[(numbers.size() - 1) / 2] + numbers[numbers.size() / 2]) / 2;
}

Table::Table(std::string_view title, std::string_view source) : title_(title) {
  std::cout << '\n' << title << '\n';
  PrintRow("", source, "drape", "agreement");
}

void Table::Matches(std::string_view entry, const std::string& printed, double ours,
                    double fraction) const {
  const double figure = std::stod(printed), miss = std::abs(ours - figure);
  const double digit = LastDigitOf(printed), allowed = digit + fraction * std::abs(figure);
  std::ostringstream verdict;
  if (miss <= digit) {
    verdict << "within the last digit";
  } else {
    verdict << std::showpos << std::fixed << std::setprecision(2) << 100 * (ours / figure - 1)
            << "%, with " << std::noshowpos << 100 * allowed / figure << "% allowed";
  }
  PrintRow(entry, printed, ours, verdict.str());
  EXPECT_LE(miss, allowed) << title_ << ": " << entry;
}

void Table::StaysBelow(std::string_view entry, const std::string& printed, double ours,
                       double factor) const {
  const double ratio = ours / std::stod(printed);
  std::ostringstream verdict;
  verdict << "not reproduced: " << std::fixed << std::setprecision(2) << ratio << " times as large";
  PrintRow(entry, printed, ours, verdict.str());
  EXPECT_LE(ratio, factor) << title_ << ": " << entry;
}

}  // namespace drape::test
