#include <gmock/gmock.h>
#include <zlib.h>

#include "absl/strings/str_replace.h"
#include "tests/support/tables.h"

namespace drape::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr char kPlain[] = "x,y,v\n1.5,-2,3\n4,5.25,\n7,8,9.5\n";
constexpr char kNumbers[] = "x: 1.5 4 7; y: -2 5.25 8; v: 3 nan 9.5";
constexpr char kNameless[] = "x: 1.5 4 7; y: -2 5.25 8; column3: 3 nan 9.5";

std::string Gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit / 256 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit / 256);
  }
  return bytes;
}

std::string Repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(TextTable, OneTableHoweverItIsEncoded) {
  const std::string plain = kPlain;
  const std::u16string wide(plain.begin(), plain.end());
  const std::string crlf = absl::StrReplaceAll(plain, {{"\n", "\r\n"}});
  for (const std::string& bytes :
       {plain, "\xEF\xBB\xBF" + plain, crlf, absl::StrReplaceAll(plain, {{"\n", "\r"}}),
        absl::StrReplaceAll(plain, {{"\n", "\r\r\n"}}), crlf + "\x1A",
        plain.substr(0, plain.size() - 1), Utf16(u"\uFEFF" + wide, false),
        Utf16(u"\uFEFF" + wide, true), Utf16(wide, false), Utf16(wide, true), Gzipped(plain),
        Gzipped(Utf16(u"\uFEFF" + wide, false)), Gzipped(plain) + std::string(9, '\0'),
        Gzipped(plain.substr(0, 9)) + Gzipped("") + Gzipped(plain.substr(9))}) {
    for (const size_t step : {1, 3, 4096}) {
      EXPECT_EQ(Fitted(bytes, {}, PlaneOrSphere(), step), kNumbers) << bytes << step;
    }
  }
}

TEST(TextTable, TextComesOutAsUtf8) {
  EXPECT_EQ(CellsOf("x,y,n\n1,2,Z\xFCrich \x80\x9F\n", 2), "|Zürich €Ÿ|");
  EXPECT_EQ(CellsOf("x,y,n\n1,2,Zürich\n", 2), "|Zürich|");
  EXPECT_EQ(CellsOf(Utf16(u"\uFEFFx,y,n\n1,2,東京🌧\n", false), 2), "|東京🌧|");
}

TEST(TextTable, OneTableHoweverItIsLaidOut) {
  for (const char* text : {
           "x;y;v\n1,5;-2;3\n4;5,25;\n7;8;9,5\n",
           "x;y;v\n1.5;-2;3\n4;5.25;NA\n7;8;9.5\n",
           "x\ty\tv\n1,5\t-2\t3\n4\t5,25\t\n7\t8\t9,5\n",
           "x|y|v\n1.5|-2|3\n4|5.25|\n7|8|9.5\n",
           "| x | y | v |\n|---|---|---|\n| 1.5 | -2 | 3 |\n| 4 | 5.25 | |\n| 7 | 8 | 9.5 |\n",
           "x y v\n1.5 -2 3\n4 5.25 NaN\n7 8 9.5\n",
           "x y v\n1,5 -2 3\n4 5,25 NaN\n7 8 9,5\n",
           "x\t\ty\tv\n1.5\t-2\t\t3\n4\t\t5.25\tNA\n7\t\t8\t\t9.5\n",
           "   x     y    v\n 1.5    -2    3\n   4  5.25\n   7     8  9.5\n",
           "x, y, v\n1.5, -2, 3\n4, 5.25, \n7, 8, 9.5\n",
           "\"x\",\"y\",\"v\"\n\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"\"\n\"7\",\"8\",\"9,5\"\n",
           "x,y,v,\n1.5,-2,3,\n4,5.25,,\n7,8,9.5,\n,,,\n",
           "x,y,v\n1.5,-2,3,\n4,5.25,,\n7,8,9.5,\n",
           "x,y,v\n\n1.5,-2,3\n  \n4,5.25\n# lunch, 12, 30\n7,8,9.5\n\n",
           "Rain, May 1986\nGauges: 3\n\nx,y,v\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "Survey \"A,,\nHeight,1200,\n,,\nx,y,v\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "Values at x y places\nx y v\n1.5 -2 3\n4 5.25 NA\n7 8 9.5\n",
           "Place,,Value\nx,y,v\nm,m,mm\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "# Made in 1986\n# x,y,v\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "#x y v\n# (m)\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "% Columns: x y v\n1.5 -2 3\n> next\n4 5.25 nan\n7 8 9.5 # late\n",
           "y,x,v\n-2 1.5 3\n5.25 4 NA\n8 7 9.5\n",
           "sep=;\nx;y;v\n1,5;-2;3\n4;5,25;\n7;8;9,5\n",
           "V,Y (m),EASTING\n3,-2,1.5\n,5.25,4\n9.5,8,7\n",
           "x,y,v\n1.5,-2,3\nx,y,v\n4,5.25,\n7,8,9.5\n",
           ",x,y,v\n0,1.5,-2,3\n1,4,5.25,\n2,7,8,9.5\n",
           "\"x\" \"y\" \"v\"\n\"1\" 1.5 -2 3\n\"2\" 4 5.25 NA\n\"3\" 7 8 9.5\n",
           "n,x,y,v\n\"a,\"\"b\"\"\",1.5,-2,3\n\"c\nd\",4,5.25,\n5\" e;1;2,7,8,9.5\n",
           "n;x;y;v\na, 1, 2;1,5;-2;3\nb, 3, 4;4;5,25;\nc, 5, 6;7;8;9,5\n",
           "n x y v\nSt Gallen 1.5 -2 3\nBern 4 5.25 NA\nLa Chaux de Fonds 7 8 9.5\n",
           "My id   X     Y    v\nA 1   1.5    -2    3\nA 2     4  5.25\nA 3     7     8  9.5\n",
           "X (m) Y [m a s] v\n1.5 -2 3\n4 5.25 NA\n7 8 9.5\n",
       }) {
    EXPECT_EQ(absl::StrReplaceAll(Fitted(text), {{"V:", "v:"}}), kNumbers) << text;
  }
}

TEST(TextTable, NeedsNoHeader) {
  for (const char* text : {
           "1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "1,5;-2;3\n4;5,25;\n7;8;9,5\n",
           "1,5\t-2\t3\n4\t5,25\tNA\n7\t8\t9,5\n",
           "1.5, -2, 3,\n4, 5.25, ,\n7, 8, 9.5,\n",
           "Rain gauges 1986\n  1.5  -2.00  3\n  4.0   5.25  NA\n  7.0   8.00  9.5\n",
           "lat: 45, lon: 7\n1.5 -2 3\n4 5.25 NA\n7 8 9.5\n",

           "Rain gauges\n3\n1.5,-2,3\n4,5.25,\n7,8,9.5\n",
           "# One, two, three\n1.5\t-2\t3\tA, B C\n4\t5.25\t\tD 1\n7\t8\t9.5\tE\n",
       }) {
    EXPECT_EQ(Fitted(text), kNameless) << text;
  }
  EXPECT_EQ(Fitted("4,5,\n1,2,3\n"), "x: 4 1; y: 5 2; column3: nan 3");
  EXPECT_EQ(Fitted("NA,NA,NA\n1,2,3\n"), "x: nan 1; y: nan 2; column3: nan 3");
  EXPECT_EQ(Fitted("NA,1,2\n"), "x: nan; y: 1; column3: 2");
  EXPECT_EQ(Fitted("|1|2|3|\n"), "x: 1; y: 2; column4: 3");
  EXPECT_EQ(Fitted("a,1,2,3\n"), "x: 1; y: 2; column4: 3");
}

TEST(TextTable, DegreesHaveNoThousands) {
  EXPECT_EQ(Fitted("lon;lat;v\n8.541;47.376;1.125\n"), "lon: 8.541; lat: 47.376; v: 1.125");
  EXPECT_EQ(Fitted("lon\tlat\tv\n8,541\t47,376\t1,125\n"), "lon: 8.541; lat: 47.376; v: 1.125");
  EXPECT_THAT(Fitted("x;y;v\n8.541;47.376;1.125\n"), HasSubstr("--decimal"));
}

TEST(TextTable, NamesMayBeNumbers) {
  EXPECT_EQ(Fitted("lon,lat,2019,2020\n1,2,3,4\n"), "lon: 1; lat: 2; 2019: 3; 2020: 4");
}

TEST(TextTable, RefusesTwoReadingsWithTheLineAndTheFlag) {
  const std::string two_separators = "1,2,3,a;4;5;6\n";
  EXPECT_THAT(Fitted(two_separators), AllOf(HasSubstr("line 1"), HasSubstr("--separator")));
  EXPECT_EQ(Fitted(two_separators, {.separator = Separator::kComma}), "x: 1; y: 2; column3: 3");

  const std::string two_marks = "x\ty\tv\n1\t2\t3\n4\t5\t1,250\n";
  EXPECT_THAT(Fitted(two_marks), AllOf(HasSubstr("line 3"), HasSubstr("--decimal")));
  EXPECT_EQ(Fitted(two_marks, {.decimal = DecimalMark::kComma}), "x: 1 4; y: 2 5; v: 3 1.25");
  EXPECT_EQ(Fitted(two_marks, {.decimal = DecimalMark::kPoint}), "x: 1 4; y: 2 5; v: 3 1250");

  const std::string labels = "n,x,y,v\na,1,2,3\n#7,4,5,6\n";
  EXPECT_THAT(Fitted(labels), AllOf(HasSubstr("line 3"), HasSubstr("--comment-mark")));
  EXPECT_EQ(Fitted(labels, {.comment_mark = ""}), "x: 1 4; y: 2 5; v: 3 6");
  EXPECT_EQ(Fitted(labels, {.comment_mark = "#"}), "x: 1; y: 2; v: 3");

  const std::string title = "Rain, May 1986\n1,2,3\n";
  EXPECT_THAT(Fitted(title), HasSubstr("--no-header"));
  EXPECT_EQ(Fitted(title, {.no_header = true}), "x: 1; y: 2; column3: 3");
  EXPECT_THAT(Fitted("9,9,9\nx,y,v\n1,2,3\n"), HasSubstr("--skip-lines 1"));
  EXPECT_EQ(Fitted("9,9,9\nx,y,v\n1,2,3\n", {.skip_lines = 1}), "x: 1; y: 2; v: 3");
}

TEST(TextTable, NeverLosesOrShiftsARowInSilence) {
  for (const auto& [text, line] : {
           std::pair{"x,y,v\n1,5,2,5,3,5\n4,5,6,5,7,5\n", "line 2"},
           {"x,y,v\n1,2,3\n4,5,6,7\n", "line 3"},
           {"x,y,v\n'1','2','3'\n", "line 2"},
           {"x,y,v\nNA,oops,NA\n1,2,3\n", "line 2"},
           {"x,y,v\n#DIV/0!,2,3\n4,5,6\n", "line 2"},
           {"x,y,v\nabout 1,2,3\n4,5,6\n", "line 2"},
           {"about 1,2,3\n4,5,6\n7,8,9\n", "line 1"},
           {"1,2,3x\n4,5,6\n7,8,9\n", "line 1"},
           {"x y v\n1 2 3\n4 5\n7 8 9\n", "line 3"},
           {"x y v\n1 2 3\n4 5 6 7\n7 8 9\n", "line 3"},
           {"x,y,v\r\n1,2,3\r\n\r\nTotal,,3\r\n", "line 4"},
           {"x,y,v,n\n1,2,3,a\n4,5,6,\"b\n7,8,9,c\n", "line 3"},
           {"x,y,v,n\n1,2,3,a\n4,5,6,\"b\n7,8,9,\"c\n", "line 3"},
       }) {
    EXPECT_THAT(Fitted(text), AllOf(testing::StartsWith("error"), HasSubstr(line))) << text;
  }
}

TEST(TextTable, ChecksRowsFarBeyondThoseThatSetTheLayout) {
  const std::string start = "x|y|v|w\n" + Repeated("1|2|3.125|\n", 3000);
  EXPECT_THAT(Fitted(start + "1|2|3,5|\n"), AllOf(HasSubstr("line 3002"), HasSubstr("--decimal")));
  EXPECT_THAT(Fitted(start + "1|2|x|\n"), AllOf(HasSubstr("line 3002"), HasSubstr("--missing")));
  EXPECT_THAT(Fitted(start + "1|2|3|4\n"), testing::EndsWith("nan nan 4"));
}

TEST(TextTable, KeepsToItsLimits) {
  const std::string start = "x,y,v,n\n1,2,3,";
  EXPECT_EQ(Fitted(start + std::string(kMaxCellBytes, 'a')), "x: 1; y: 2; v: 3");
  EXPECT_THAT(Fitted(start + std::string(kMaxCellBytes + 1, 'a')), HasSubstr("64 KiB"));
  EXPECT_THAT(Fitted(start + std::string(1U << 20U, ',')), HasSubstr("line 2 is longer"));
  EXPECT_THAT(Fitted(Repeated("1,", kMaxColumns + 1)), HasSubstr("the limit is 16384"));
  EXPECT_THAT(Fitted(Gzipped(kPlain + std::string(1U << 20U, '\n')), {.max_bytes = 1U << 19U}),
              HasSubstr("--max-size"));
}

TEST(TextTable, NamesWhatIsWrongWithAFile) {
  std::string packed = Gzipped(kPlain);
  EXPECT_THAT(Fitted(packed.substr(0, packed.size() - 1)), HasSubstr("cut short"));
  ++packed[packed.size() - 6];
  EXPECT_THAT(Fitted(packed), HasSubstr("damaged"));
  EXPECT_THAT(Fitted(Utf16(u"\uFEFFx,y,v\n1,2,3", false) + "4"), HasSubstr("cut short"));
  EXPECT_THAT(Fitted(""), HasSubstr("empty"));
  EXPECT_THAT(Fitted("%PDF-1.7"), HasSubstr("save the table as CSV"));
  EXPECT_THAT(Fitted("Dear reader,\nno numbers\n"), HasSubstr("no rows of numbers"));
}

}  // namespace
}  // namespace drape::cli
