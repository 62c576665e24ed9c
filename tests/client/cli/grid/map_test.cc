#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "client/cli/grid/map/color_scale.h"
#include "client/cli/grid/map/raster.h"
#include "client/cli/grid/map/ticks.h"

namespace drape::cli {
namespace {

using ::testing::ElementsAre;

std::vector<std::string> Labels(double min, double max, int most,
                                TickKind kind = TickKind::kNumber) {
  std::vector<std::string> labels;
  for (const Tick& tick : MakeTicks(min, max, most, kind)) labels.push_back(tick.label);
  return labels;
}

TEST(MakeTicks, LabelsRoundNumbersWithTheDigitsTheyNeed) {
  EXPECT_THAT(Labels(-0.1, 0.3, 4), ElementsAre("−0.1", "0.0", "0.1", "0.2", "0.3"));
  EXPECT_THAT(Labels(4500000, 4500001, 2), ElementsAre("4500000.0", "4500000.5", "4500001.0"));
  EXPECT_THAT(Labels(0, 1e-9, 2), ElementsAre("0", "5.0e−10", "1.0e−09"));
  EXPECT_THAT(Labels(-1e308, 1e308, 4), ElementsAre());
  EXPECT_DOUBLE_EQ(MakeTicks(1, 11, 2, TickKind::kNumber).front().fraction, 0.4);
}

TEST(MakeTicks, NamesHemispheresAcrossTheDateLine) {
  EXPECT_THAT(Labels(150, 210, 2, TickKind::kLongitude), ElementsAre("150°E", "180°", "150°W"));
  EXPECT_THAT(Labels(0, 360, 4, TickKind::kLongitude),
              ElementsAre("0°", "90°E", "180°", "90°W", "0°"));
  EXPECT_THAT(Labels(-0.5, 0.5, 2, TickKind::kLatitude), ElementsAre("0.5°S", "0.0°", "0.5°N"));
}

// CIE L*, which owes nothing to the colour space that the scale is made in.
double Lightness(const Color& color) {
  const auto linear = [](double c) {
    return c <= 0.04045 ? c / 12.92 : std::pow((c + 0.055) / 1.055, 2.4);
  };
  const double luminance =
      0.2126 * linear(color.red) + 0.7152 * linear(color.green) + 0.0722 * linear(color.blue);
  return 116 * std::cbrt(luminance) - 16;
}

TEST(ScaleColor, GetsLighterInEvenSteps) {
  const double span = Lightness(ScaleColor(1)) - Lightness(ScaleColor(0));
  EXPECT_GT(span, 70);
  for (int i = 0; i < 20; ++i) {
    const double step = Lightness(ScaleColor((i + 1) / 20.0)) - Lightness(ScaleColor(i / 20.0));
    EXPECT_NEAR(step / (span / 20), 1, 0.2) << i;
  }
}

GridAxis EvenAxis(double min, double max, int count) {
  GridAxis axis;
  for (int i = 0; i < count; ++i) axis.nodes.push_back(min + (max - min) * i / (count - 1));
  return axis;
}

TEST(MapRaster, PutsEachValueAtItsPixelWhetherNodesAreFewOrMany) {
  for (const int count : {2, 7, 3001}) {
    const GridLayout layout = {.x = EvenAxis(0, 1440, count), .y = EvenAxis(0, 360, count)};
    MapRaster raster(layout);
    for (int row = 0; row < count; ++row) {
      std::vector<double> values = layout.x.nodes;
      for (double& value : values) value -= layout.y.nodes[row];
      raster.AddRow(row, values);
    }
    ASSERT_EQ(raster.width(), 1440);
    ASSERT_EQ(raster.height(), 360);
    for (const int x : {0, 700, 1439}) {
      for (const int y : {0, 100, 359}) {
        // A kept node stands at most half a step from where it is drawn.
        EXPECT_NEAR(raster.At(x, y).value, (x + 0.5) - (359.5 - y), count == 3001 ? 0.3 : 1e-9);
      }
    }
  }
}

TEST(MapRaster, FindsSamplesAcrossTheDateLine) {
  const GridLayout layout = {
      .x = EvenAxis(170, 190, 2), .y = EvenAxis(-5, 5, 2), .is_lon_lat = true};
  MapRaster raster(layout);
  for (const double lon : {-175, 185, 0}) raster.AddSample(lon, 2.5);
  ASSERT_EQ(raster.dots().size(), 1);
  EXPECT_DOUBLE_EQ(raster.dots()[0].x, 0.75 * raster.width());
  EXPECT_DOUBLE_EQ(raster.dots()[0].y, 0.25 * raster.height());
}

}  // namespace
}  // namespace drape::cli
