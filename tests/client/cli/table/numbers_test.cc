#include "client/cli/table/numbers.h"

#include <gtest/gtest.h>

#include <initializer_list>

#include "client/cli/output/csv.h"

namespace drape::cli {
namespace {

// How `text` is read in a file that also holds `others`.
std::string Reading(const char* text, std::initializer_list<const char*> others = {},
                    Separator separator = Separator::kTab, std::optional<DecimalMark> mark = {}) {
  NumberReader reader(separator, mark, {});
  for (const char* other : others) reader.Study(other);
  const Value value = reader.Read(text);
  return value.kind == Value::kText        ? "text"
         : value.kind == Value::kAmbiguous ? "ambiguous"
                                           : FormatNumber(value.number);
}

TEST(NumberReader, ReadsSpellingsWithOneMeaning) {
  for (const char* text :
       {"-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "-1 234,5", "-1'234.5", "-1\u00A0234,5",
        "\u22121234.5", "-1.2345E+03", "-1,2345e3", "-1.2345D+03", "-01234.50"}) {
    EXPECT_EQ(Reading(text), "-1234.5") << text;
  }
  EXPECT_EQ(Reading("+.5"), "0.5");
  EXPECT_EQ(Reading("0,125"), "0.125");
  EXPECT_EQ(Reading("1,234,567"), "1234567");
  EXPECT_EQ(Reading("1e999"), "inf");
  EXPECT_EQ(Reading("1e-999"), "0");
}

TEST(NumberReader, KnowsMissingValues) {
  for (const char* text : {"", "NA", "n/a", "NaN", "nan", "-nan", "NULL", "#N/A"}) {
    EXPECT_EQ(Reading(text), "nan") << text;
  }
}

TEST(NumberReader, NeverReadsPartOfACell) {
  for (const char* text :
       {"12abc", "1.2.3", "1,2,3",      "12,34.5", "1 2",        "(2.5)",          "2.5-",
        "--1",   "1e",    "0x10",       "1D5",     "12%",        "<0.1",           "-",
        ".",     "1,",    "2024-01-02", "12:30",   "31.01.2024", "10.200.100.123", "45.5N",
        "1..2"}) {
    EXPECT_EQ(Reading(text), "text") << text;
  }
}

TEST(NumberReader, OtherCellsSettleThreeDigitsAfterAMark) {
  EXPECT_EQ(Reading("1,234"), "ambiguous");
  EXPECT_EQ(Reading("1,234", {"2,5"}), "1.234");
  EXPECT_EQ(Reading("1,234", {"2.5"}), "1234");
  EXPECT_EQ(Reading("1,234", {}, Separator::kSemicolon), "1.234");
  EXPECT_EQ(Reading("1,234", {"2.5"}, Separator::kSemicolon), "1.234");
  EXPECT_EQ(Reading("1.234"), "1.234");
  EXPECT_EQ(Reading("1.234", {}, Separator::kSemicolon), "ambiguous");
  EXPECT_EQ(Reading("1.234", {"0.123"}, Separator::kSemicolon), "1.234");
  EXPECT_EQ(Reading("1.234", {"2,5"}), "ambiguous");
  EXPECT_EQ(Reading("1.234", {"2,5", "47.3769"}), "1.234");
  EXPECT_EQ(Reading("1.234", {"2.345,5"}), "1234");
}

TEST(NumberReader, AFlagSettlesTheMark) {
  EXPECT_EQ(Reading("1.234", {}, Separator::kTab, DecimalMark::kComma), "1234");
  EXPECT_EQ(Reading("1,234", {}, Separator::kSemicolon, DecimalMark::kPoint), "1234");
  EXPECT_EQ(Reading("1.234", {"2,5"}, Separator::kTab, DecimalMark::kEither), "1.234");
  EXPECT_EQ(Reading("1,5", {}, Separator::kTab, DecimalMark::kPoint), "text");
  EXPECT_EQ(Reading("1.5", {}, Separator::kTab, DecimalMark::kComma), "text");
}

TEST(NumberReader, RefusesACellThatOverturnsAnEarlierReading) {
  NumberReader reader(Separator::kTab, {}, {});
  EXPECT_EQ(reader.Read("1.234").number, 1.234);
  EXPECT_EQ(reader.Read("2,5").kind, Value::kAmbiguous);
}

}  // namespace
}  // namespace drape::cli
