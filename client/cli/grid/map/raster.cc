#include "client/cli/grid/map/raster.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/cli/grid/map/map.h"

namespace drape::cli {
namespace {

// The frame's width over its height.
double FrameAspect(const GridLayout& layout) {
  double aspect = (layout.x.max() - layout.x.min()) / (layout.y.max() - layout.y.min());
  if (layout.in_degrees()) {
    const double middle = (layout.y.min() + layout.y.max()) / 2 * std::numbers::pi / 180;
    // A band right round the globe is a chart of longitude and latitude, not a likeness.
    if (layout.x.max() - layout.x.min() < 300) aspect *= std::abs(std::cos(middle));
    return std::clamp(aspect, 1.0 / 4, 5.0);
  }
  // Axes as unequal as this are in different units.
  return aspect >= 1.0 / 5 && aspect <= 6 ? aspect : 1.5;
}

// The node that stands for the kept one at `position`.
std::size_t NodeOf(std::size_t position, std::size_t kept_count, std::size_t node_count) {
  return (position * (node_count - 1) + (kept_count - 1) / 2) / (kept_count - 1);
}

}  // namespace

MapRaster::MapRaster(const GridLayout& layout, bool angle)
    : layout_(layout),
      angle_(angle),
      width_(std::lround(std::min<double>(layout.layers.size() > 1 ? kPanelWidth : kMapWidth,
                                          kMapHeight * FrameAspect(layout)))),
      height_(std::lround(width_ / FrameAspect(layout))),
      kept_columns_(std::min<std::size_t>(layout.x.size(), 2 * width_)),
      kept_rows_(std::min<std::size_t>(layout.y.size(), 2 * height_)),
      has_dot_(width_ * height_) {
  kept_.reserve(kept_columns_ * kept_rows_);
}

void MapRaster::AddRow(std::size_t row, std::span<const double> values) {
  range_.Add(values);
  if (row != NodeOf(kept_.size() / kept_columns_, kept_rows_, layout_.y.size())) return;
  for (std::size_t i = 0; i < kept_columns_; ++i) {
    kept_.push_back(values[NodeOf(i, kept_columns_, values.size())]);
  }
}

void MapRaster::AddSample(double x, double y) {
  constexpr double kSlack = 1e-9;  // A sample on the frame may round to just outside it.
  const double span = layout_.x.max() - layout_.x.min();
  double east = x - layout_.x.min();
  if (layout_.is_lon_lat) east -= 360 * std::floor((east + kSlack * span) / 360);
  const double u = east / span, v = (layout_.y.max() - y) / (layout_.y.max() - layout_.y.min());
  if (!(std::abs(u - 0.5) <= 0.5 + kSlack && std::abs(v - 0.5) <= 0.5 + kSlack)) return;
  const Dot dot = {u * width_, v * height_};
  const int pixel =
      std::clamp<int>(dot.y, 0, height_ - 1) * width_ + std::clamp<int>(dot.x, 0, width_ - 1);
  if (!has_dot_[pixel]) dots_.push_back(dot);
  has_dot_[pixel] = true;
}

MapRaster::Pixel MapRaster::At(int x, int y) const {
  const double columns_a_pixel = (kept_columns_ - 1.0) / width_;
  const double rows_a_pixel = (kept_rows_ - 1.0) / height_;
  const double u = (x + 0.5) * columns_a_pixel, v = (height_ - y - 0.5) * rows_a_pixel;
  const auto column = static_cast<std::size_t>(u), row = static_cast<std::size_t>(v);
  double sum = 0, weight = 0;
  for (const std::size_t j : {row, row + 1}) {
    for (const std::size_t i : {column, column + 1}) {
      double value = kept_[j * kept_columns_ + i];
      if (!std::isfinite(value)) continue;
      if (angle_ && weight > 0) value = sum / weight + std::remainder(value - sum / weight, 360);
      const double share = (1 - std::abs(u - i)) * (1 - std::abs(v - j));
      sum += share * value;
      weight += share;
    }
  }
  if (weight == 0) return {0, 0};
  // The edge fades over one pixel.
  const double fade = std::min(1.0, std::max(columns_a_pixel, rows_a_pixel));
  return {sum / weight, std::clamp(0.5 + (weight - 0.5) / fade, 0.0, 1.0)};
}

}  // namespace drape::cli
