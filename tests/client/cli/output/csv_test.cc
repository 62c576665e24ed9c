#include "client/cli/output/csv.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

TEST(CsvWriter, WritesNumbersPlainly) {
  EXPECT_EQ(FormatNumber(0.1), "0.1");
  EXPECT_EQ(FormatNumber(-2.5), "-2.5");
  EXPECT_EQ(FormatNumber(1e6), "1000000");
  EXPECT_EQ(FormatNumber(1e-4), "0.0001");
  EXPECT_EQ(FormatNumber(1e-5), "1e-05");
  EXPECT_EQ(FormatNumber(1e16), "1e+16");
  EXPECT_EQ(FormatNumber(-std::numeric_limits<double>::quiet_NaN()), "nan");
}

TEST(CsvWriter, NumbersReadBackExactly) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 20000; ++i) {
    double number = std::bit_cast<double>(random());
    if (!std::isfinite(number)) continue;
    int exponent = 0;
    if (i % 2 == 0) number = std::ldexp(std::frexp(number, &exponent), i % 81 - 20);
    ASSERT_EQ(std::strtod(FormatNumber(number).c_str(), nullptr), number);
  }
}

TEST(CsvWriter, TextStaysText) {
  for (const auto& [text, cell] : {std::pair{"Bern", "Bern"},
                                   {"a,b", "\"a,b\""},
                                   {"5\" gauge", "\"5\"\" gauge\""},
                                   {"two\nlines", "\"two\nlines\""},
                                   {"=1+1", "'=1+1"},
                                   {"+A1", "'+A1"},
                                   {"-A1", "'-A1"},
                                   {"@SUM(A1)", "'@SUM(A1)"},
                                   {" =A1", "' =A1"},
                                   {"=A1,B1", "\"'=A1,B1\""},
                                   {"a;=A1", "\"a;=A1\""},
                                   {"#7", "\"#7\""}}) {
    std::string out;
    AppendText(out, text);
    EXPECT_EQ(out, cell);
  }
}

TEST(Console, SpellsOutControlCharacters) {
  EXPECT_EQ(Printable("a\x1b[2J\n\u009bé"), "a\\x1b[2J\\x0a\\x9bé");
}

}  // namespace
}  // namespace drape::cli
