#include <gmock/gmock.h>

#include "tests/support/tables.h"

namespace drape::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(ColumnNames, FindsCoordinatesByTheirUsualNames) {
  for (const char* name : {"lat", "LAT", "Latitude (deg)", "Latitude [°N]", "lat_dd", "Lat.",
                           "decimalLatitude", "station latitude", "latitude (degrees_north)"}) {
    EXPECT_EQ(AxisNamed(name), kLat) << name;
  }
  for (const char* name : {"x", "Easting", "X (m)", "utm_x", "POINT_X", "easting_m"}) {
    EXPECT_EQ(AxisNamed(name), kX) << name;
  }
  for (const char* name : {"", "latency", "lat_error", "x_fit", "dx", "max", "x2", "east",
                           "lon lat", "Longitude (°W)", "lon_west", "lat (rad)"}) {
    EXPECT_EQ(AxisNamed(name), std::nullopt) << name;
  }
}

TEST(ColumnNames, RarerNamesSuggestCoordinates) {
  for (const char* name : {"Longitude (°W)", "lon_west", "lon (rad)", "LonD", "dec_long_va"}) {
    EXPECT_EQ(AxisSuggested(name), kLon) << name;
  }
  for (const char* name : {"Xlocation", "X location in m", "x_loc", "Points:0", "Points_0"}) {
    EXPECT_EQ(AxisSuggested(name), kX) << name;
  }
  for (const char* name : {"", "long_va", "lon_min", "lon_error", "Points:3", "dx", "west"}) {
    EXPECT_EQ(AxisSuggested(name), std::nullopt) << name;
  }
}

TEST(Samples, EveryNumericColumnIsAField) {
  EXPECT_EQ(Fitted("id,lat,lon,rain,none,t\na,1,2,3,,4\n7,5,6,NA,,8\nc,9,10,11,,12\n"),
            "lon: 2 6 10; lat: 1 5 9; rain: 3 nan 11; t: 4 8 12");
  EXPECT_EQ(Fitted("x,y,z\n1,2,3\n"), "x: 1; y: 2; z: 3");
  EXPECT_EQ(Fitted("x,y,v,v\n1,2,3,4\n"), "x: 1; y: 2; v: 3; v_4: 4");
  EXPECT_EQ(Fitted("x,y,v\n"), "x:; y:; v:");
  EXPECT_THAT(Fitted("x,y,n\n1,2,a\n"), HasSubstr("no column of numbers"));
}

TEST(Samples, FlagsNameColumnsByNameOrNumber) {
  SampleRequest request = PlaneOrSphere();
  request.coordinates.named[kLon] = "B";
  request.coordinates.named[kLat] = "1";
  request.values = {"depth"};
  EXPECT_EQ(Fitted("a,b,c,Depth (m)\n1,2,3,4\n", {}, request), "lon: 2; lat: 1; Depth (m): 4");
  EXPECT_THAT(Fitted("a,b,c\n1,2,3\n", {}, request),
              AllOf(HasSubstr("no column \"depth\""), HasSubstr("\"a\", \"b\", \"c\"")));
}

TEST(Samples, DerivativesAreNoFields) {
  SampleRequest request = PlaneOrSphere();
  request.derivatives = {{"p", "q"}};
  EXPECT_EQ(Fitted("x,y,p,v,q\n1,2,3,4,5\n", {}, request), "x: 1; y: 2; v: 4");
  EXPECT_THAT(Fitted("x,y,p,v,q,w\n1,2,3,4,5,6\n", {}, request), HasSubstr("--value"));
}

TEST(Samples, RefusesToGuessTheCoordinates) {
  EXPECT_THAT(Fitted("a,b,c\n1,2,3\n"), HasSubstr("--x --y or --lon --lat"));
  EXPECT_THAT(Fitted("x,y,lon,lat,v\n1,2,3,4,5\n"), HasSubstr("--domain"));
  EXPECT_THAT(Fitted("x,easting,y,v\n1,2,3,4\n"), HasSubstr("--x 1 or --x 2"));
}

TEST(Samples, ACellThatIsNoNumberHasTwoRemedies) {
  const std::string text = "x,y,v,w\n1,2,3,4\n5,6,7,trace\n";
  EXPECT_THAT(Fitted(text), AllOf(HasSubstr("line 3"), HasSubstr("column \"w\""),
                                  HasSubstr("--missing \"trace\""), HasSubstr("--value")));
  EXPECT_EQ(Fitted(text, {.missing_texts = {"trace"}}), "x: 1 5; y: 2 6; v: 3 7; w: 4 nan");
  SampleRequest request = PlaneOrSphere();
  request.values = {"v"};
  EXPECT_EQ(Fitted(text, {}, request), "x: 1 5; y: 2 6; v: 3 7");
}

TEST(Samples, OnAMeshTheCoordinatesMayBeLeftOut) {
  const SampleRequest request{.coordinates = {.frames = {{kX, kY, kZ}}, .optional = true}};
  const auto fitted = [&](const char* text) {
    return Fitted(text, {.may_lack_coordinates = true}, request);
  };
  EXPECT_EQ(fitted("1.5\n2\n"), "column1: 1.5 2");
  EXPECT_EQ(fitted("t\n1.5\n\"\"\n2\n"), "t: 1.5 nan 2");
  EXPECT_EQ(fitted("# t\n1.5\n2\n"), "t: 1.5 2");
  EXPECT_EQ(fitted("Mean temp\n1,5\n2,5\n"), "Mean temp: 1.5 2.5");
  EXPECT_EQ(fitted("a,b\n1,5\n2,5\n"), "a: 1 2; b: 5 5");
  EXPECT_EQ(fitted("a b\n1 5\n2 5\n"), "a: 1 2; b: 5 5");
  EXPECT_EQ(fitted("1 2 3 4\n"), "x: 1; y: 2; z: 3; column4: 4");
  EXPECT_THAT(fitted("1,5\n2,5\n"), HasSubstr("--separator"));
}

TEST(Samples, KnowsTheLineOfEachRow) {
  const auto table = OpenTable(Prepend("title\nx,y,v\n1,2,3\n4,5,6\n\n# c\n7,8,9\n"), {});
  ASSERT_TRUE(table.ok()) << table.status();
  const absl::StatusOr<SampleTable> samples = ReadSamples(**table, PlaneOrSphere());
  ASSERT_TRUE(samples.ok()) << samples.status();
  std::vector<int64_t> lines;
  for (int row = 0; row <= 4; ++row) lines.push_back(samples->LineOf(row));
  EXPECT_THAT(lines, testing::ElementsAre(0, 3, 4, 7, 0));
}

TEST(Samples, HoldsNoMoreThanItMay) {
  SampleRequest request = PlaneOrSphere();
  request.max_bytes = 47;
  EXPECT_THAT(Fitted("x,y,v\n1,2,3\n4,5,6\n", {}, request), HasSubstr("--max-size"));
}

}  // namespace
}  // namespace drape::cli
