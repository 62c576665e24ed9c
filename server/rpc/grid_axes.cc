#include "server/rpc/grid_axes.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace drape::server {
namespace {

// Along the longer side of a grid without a size: half a degree for the globe.
constexpr double kDefaultCellCount = 720;

// The count is a double until it is known to be small.
struct Axis {
  double first = 0, last = 0, count = 0;

  double span() const { return last - first; }
};

struct Plan {
  Axis columns, rows;
};

absl::StatusOr<Plan> PlanRegion(const v1::GridRequest& request, const FitReport& report,
                                bool geographic) {
  Interval x = (geographic ? report.extent.lon : report.extent.x).value_or(Interval{});
  Interval y = (geographic ? report.extent.lat : report.extent.y).value_or(Interval{});
  if (request.has_region()) {
    x = {request.region().west(), request.region().east()};
    y = {request.region().south(), request.region().north()};
  }
  const auto refuse = [west = x.min, east = x.max, y](const char* rule) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "`region` has west %g, east %g, south %g, north %g; %s", west, east, y.min, y.max, rule));
  };
  if (!std::isfinite(x.max - x.min) || !std::isfinite(y.max - y.min)) {
    return refuse("they must be finite");
  }
  if (geographic) {
    if (y.min < -90 || y.max > 90) return refuse("latitudes run from -90 to 90");
    if (std::abs(x.min) > 360 || x.max < -360 || x.max > x.min + 360) {
      return refuse("longitudes run from -360 to 360, and a region spans at most 360");
    }
    const bool wraps = x.max < x.min;
    while (wraps && x.max <= x.min) x.max += 360;
    if (x.max > 360) x = {x.min - 360, x.max - 360};
  }
  if (x.max < x.min) return refuse("east must not be less than west");
  if (y.max < y.min) return refuse("north must not be less than south");
  if (x.max == x.min && y.max == y.min) return refuse("it must be more than a point");
  return Plan{{x.min, x.max}, {y.min, y.max}};
}

absl::Status SetCount(Axis& axis, const char* name, int count) {
  axis.count = count;
  if (axis.span() > 0 ? count >= 2 : count == 1) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "`%s` is %d; it counts the nodes on both edges, so it must be %s", name, count,
      axis.span() > 0 ? "at least 2" : "1 for a region whose edges coincide"));
}

// A node that is a short decimal but for rounding becomes that decimal, so that users can find it.
double Tidied(double node, const Axis& axis) {
  const double size = std::max(std::abs(axis.first), std::abs(axis.last));
  const double decimals = std::clamp(11 - std::floor(std::log10(size)), 0.0, 22.0);
  const double scale = std::pow(10.0, decimals), tidy = std::round(node * scale) / scale + 0.0;
  return std::abs(tidy - node) <= 4 * std::numeric_limits<double>::epsilon() * size ? tidy : node;
}

// A step that divides the span but for rounding, as 0.1 does 0.3, reaches the far edge.
void SetStep(Axis& axis, double step) {
  const double rounding = 4 * std::numeric_limits<double>::epsilon() *
                          std::max(std::abs(axis.first), std::abs(axis.last));
  const double cells = axis.span() / step;
  const double whole = std::round(cells);
  if (std::abs(cells - whole) <= 1e-6 + rounding / step && whole > 0) {
    axis.count = whole + 1;
  } else {
    axis.count = std::floor(cells) + 1;
    axis.last = cells < 1 ? axis.first : Tidied(axis.first + std::floor(cells) * step, axis);
  }
}

absl::Status PlanNodes(const v1::GridRequest& request, bool rescaled, Plan& plan) {
  if (request.has_width() != request.has_height() || (request.has_width() && request.has_step())) {
    return absl::InvalidArgumentError(
        "give a grid both a width and a height, or `step`, or neither");
  }
  if (request.has_width()) {
    DRAPE_RETURN_IF_ERROR(SetCount(plan.columns, "width", request.width()));
    return SetCount(plan.rows, "height", request.height());
  }
  if (request.has_step() && !(request.step() > 0 && std::isfinite(request.step()))) {
    return absl::InvalidArgumentError(
        absl::StrFormat("`step` is %g; it must be positive and finite", request.step()));
  }
  const double step = request.has_step()
                          ? request.step()
                          : std::max(plan.columns.span(), plan.rows.span()) / kDefaultCellCount;
  // Square cells mean nothing if the axes have different units, or if hardly any would fit.
  const bool oblong = !request.has_step() &&
                      (rescaled || std::min(plan.columns.span(), plan.rows.span()) <= 8 * step);
  for (Axis* axis : {&plan.columns, &plan.rows}) {
    if (oblong) {
      axis->count = axis->span() > 0 ? kDefaultCellCount + 1 : 1;
    } else {
      SetStep(*axis, step);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> Nodes(const Axis& axis) {
  std::vector<double> nodes(static_cast<std::size_t>(axis.count), axis.last);
  nodes.front() = axis.first;
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    nodes[i] = Tidied(axis.first + axis.span() * static_cast<double>(i) / (axis.count - 1), axis);
  }
  const auto not_rising = [](double a, double b) { return !(a < b); };
  if (std::adjacent_find(nodes.begin(), nodes.end(), not_rising) == nodes.end()) return nodes;
  return absl::InvalidArgumentError(
      "the grid's nodes are closer than its coordinates can tell apart; use fewer");
}

}  // namespace

absl::StatusOr<GridAxes> MakeGridAxes(const v1::GridRequest& request, const FitReport& report,
                                      std::int64_t max_nodes) {
  GridAxes axes{.geographic = report.domain != Domain::kPlane};
  DRAPE_ASSIGN_OR_RETURN(plan, PlanRegion(request, report, axes.geographic));
  DRAPE_RETURN_IF_ERROR(PlanNodes(request, report.options.rescale, plan));
  const double width = plan.columns.count, height = plan.rows.count;
  if (!(width * height <= static_cast<double>(max_nodes))) {
    return absl::ResourceExhaustedError(
        absl::StrFormat("the grid has %.12g by %.12g nodes, but --max-grid-nodes is %d; ask for a "
                        "coarser grid, or raise the limit",
                        width, height, max_nodes));
  }
  if (std::max(width, height) > kMaxGridSide) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the grid has %.12g by %.12g nodes, but a side may have at most %d; split the region",
        width, height, kMaxGridSide));
  }
  DRAPE_ASSIGN_OR_RETURN(columns, Nodes(plan.columns));
  axes.columns = std::move(columns);
  DRAPE_ASSIGN_OR_RETURN(rows, Nodes(plan.rows));
  axes.rows = std::move(rows);
  return axes;
}

}  // namespace drape::server
