#include "server/rpc/grid_axes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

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

// But for rounding, as 0.1 divides 0.3.
bool Divides(double step, const Axis& axis) {
  const double rounding = 4 * std::numeric_limits<double>::epsilon() *
                          std::max(std::abs(axis.first), std::abs(axis.last));
  const double cells = axis.span() / step;
  const double whole = std::round(cells);
  return std::abs(cells - whole) <= 1e-6 + rounding / step && whole > 0;
}

// A step that divides the span reaches the far edge.
void SetStep(Axis& axis, double step) {
  const double cells = axis.span() / step;
  if (Divides(step, axis)) {
    axis.count = std::round(cells) + 1;
  } else {
    axis.count = std::floor(cells) + 1;
    axis.last = cells < 1 ? axis.first : Tidied(axis.first + std::floor(cells) * step, axis);
  }
}

absl::Status CheckSpacing(const v1::GridRequest& request) {
  if (!v1::Registration_IsValid(request.registration())) {
    return absl::InvalidArgumentError(
        absl::StrFormat("`registration` is %d; it must be a value of drape.v1.Registration",
                        request.registration()));
  }
  if (request.has_width() != request.has_height() || (request.has_width() && request.has_step())) {
    return absl::InvalidArgumentError(
        "give a grid both a width and a height, or `step`, or neither");
  }
  if (request.has_step_y() && !request.has_step()) {
    return absl::InvalidArgumentError("`step_y` has no meaning without `step`");
  }
  for (const auto& [name, given, step] : {std::tuple{"step", request.has_step(), request.step()},
                                          {"step_y", request.has_step_y(), request.step_y()}}) {
    if (given && !(step > 0 && std::isfinite(step))) {
      return absl::InvalidArgumentError(
          absl::StrFormat("`%s` is %g; it must be positive and finite", name, step));
    }
  }
  return absl::OkStatus();
}

struct Steps {
  double x, y;
};

// Those of a grid without a size. None if each axis is to have kDefaultCellCount cells.
std::optional<Steps> StepsOf(const v1::GridRequest& request, bool rescaled, const Plan& plan) {
  if (request.has_step()) {
    return Steps{request.step(), request.has_step_y() ? request.step_y() : request.step()};
  }
  const double step = std::max(plan.columns.span(), plan.rows.span()) / kDefaultCellCount;
  // Square cells mean nothing if the axes have different units, or if hardly any would fit.
  if (rescaled || std::min(plan.columns.span(), plan.rows.span()) <= 8 * step) return std::nullopt;
  return Steps{step, step};
}

absl::Status PlanNodes(const v1::GridRequest& request, bool rescaled, Plan& plan) {
  if (request.has_width()) {
    DRAPE_RETURN_IF_ERROR(SetCount(plan.columns, "width", request.width()));
    return SetCount(plan.rows, "height", request.height());
  }
  if (const std::optional<Steps> steps = StepsOf(request, rescaled, plan)) {
    SetStep(plan.columns, steps->x);
    SetStep(plan.rows, steps->y);
    return absl::OkStatus();
  }
  for (Axis* axis : {&plan.columns, &plan.rows}) {
    axis->count = axis->span() > 0 ? kDefaultCellCount + 1 : 1;
  }
  return absl::OkStatus();
}

// Cuts the axis into cells of `step`. If that does not divide it, it grows by part of a cell, where
// it may: to a span of at most `max_span`, and backwards once it has reached `max_last`.
absl::Status CutIntoCells(const v1::GridRequest& request, double step, double max_span,
                          double max_last, Axis& axis) {
  const double cells = axis.span() / step;
  axis.count = std::max(1.0, std::round(cells));
  if (Divides(step, axis)) return absl::OkStatus();
  if (!request.has_region() && std::ceil(cells) * step <= max_span) {
    axis.count = std::ceil(cells);
    axis.last = Tidied(axis.first + axis.count * step, axis);
    if (axis.last > max_last) axis = {max_last - axis.count * step, max_last, axis.count};
    return absl::OkStatus();
  }
  if (!request.has_step()) return absl::OkStatus();  // The cells are then nearly square.
  return absl::InvalidArgumentError(absl::StrFormat(
      "a `step` of %.12g cuts %.12g to %.12g into %.9g cells, but `registration=cell` needs whole "
      "ones; give a `region` that it divides, or a step such as %.17g",
      step, axis.first, axis.last, cells, axis.span() / axis.count));
}

// Leaves the axes running from edge to edge, with the counts of their cells.
absl::Status PlanCells(const v1::GridRequest& request, bool rescaled, bool geographic, Plan& plan) {
  if (plan.columns.span() == 0 || plan.rows.span() == 0) {
    return absl::InvalidArgumentError("`registration=cell` needs a `region` that has an area");
  }
  if (request.has_width()) {
    plan.columns.count = request.width();
    plan.rows.count = request.height();
    if (std::min(request.width(), request.height()) > 0) return absl::OkStatus();
    return absl::InvalidArgumentError("`width` and `height` must be at least 1");
  }
  const std::optional<Steps> steps = StepsOf(request, rescaled, plan);
  if (!steps) {
    plan.columns.count = plan.rows.count = kDefaultCellCount;
    return absl::OkStatus();
  }
  const auto limit = [&](double degrees) {
    return geographic ? degrees : std::numeric_limits<double>::infinity();
  };
  DRAPE_RETURN_IF_ERROR(CutIntoCells(request, steps->x, limit(360), limit(360), plan.columns));
  return CutIntoCells(request, steps->y, limit(180), limit(90), plan.rows);
}

Axis CentersOf(const Axis& cells) {
  const double half = cells.span() / cells.count / 2;
  return {Tidied(cells.first + half, cells), Tidied(cells.last - half, cells), cells.count};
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
  DRAPE_RETURN_IF_ERROR(CheckSpacing(request));
  if (request.registration() == v1::REGISTRATION_CELL) {
    DRAPE_RETURN_IF_ERROR(PlanCells(request, report.options.rescale, axes.geographic, plan));
    v1::Region& edges = axes.edges.emplace();
    edges.set_west(plan.columns.first);
    edges.set_east(plan.columns.last);
    edges.set_south(plan.rows.first);
    edges.set_north(plan.rows.last);
    plan = {CentersOf(plan.columns), CentersOf(plan.rows)};
  } else {
    DRAPE_RETURN_IF_ERROR(PlanNodes(request, report.options.rescale, plan));
  }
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
