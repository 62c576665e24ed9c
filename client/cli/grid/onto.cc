#include "client/cli/grid/onto.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/str_cat.h"

namespace drape::cli {
namespace {

// The axes of cells that have north up. Those of any others span their bounds.
v1::GridResponse DescribeCells(const OntoRequest& request) {
  const RasterCells& cells = request.cells;
  const std::array corners = {cells.At(0, 0), cells.At(cells.width, 0), cells.At(0, cells.height),
                              cells.At(cells.width, cells.height)};
  const auto [west, east] = std::ranges::minmax(corners, {}, [](auto it) { return it[0]; });
  const auto [south, north] = std::ranges::minmax(corners, {}, [](auto it) { return it[1]; });
  const RasterCells upright =
      cells.is_north_up()
          ? cells
          : RasterCells{.transform = {west[0], (east[0] - west[0]) / cells.width, 0, north[1], 0,
                                      (south[1] - north[1]) / cells.height}};
  v1::GridResponse reply;
  reply.mutable_edges()->set_west(west[0]);
  reply.mutable_edges()->set_east(east[0]);
  reply.mutable_edges()->set_south(south[1]);
  reply.mutable_edges()->set_north(north[1]);
  v1::Points& axes = *reply.mutable_axes();
  for (int column = 0; column < cells.width; ++column) {
    (request.is_lon_lat ? axes.mutable_lon() : axes.mutable_x())->Add(upright.Center(column, 0)[0]);
  }
  for (int row = cells.height; row-- > 0;) {
    (request.is_lon_lat ? axes.mutable_lat() : axes.mutable_y())->Add(upright.Center(0, row)[1]);
  }
  return reply;
}

}  // namespace

absl::StatusOr<RasterCells> CellsFor(GridFormat format, const RasterCells& cells) {
  constexpr int kMaxSide = 1'000'000;
  if (std::max(cells.width, cells.height) > kMaxSide) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "it has ", cells.width, " by ", cells.height, " cells, but a side may have at most ",
        kMaxSide, "; cut a part out with gdal_translate -srcwin"));
  }
  if (format == GridFormat::kGeoTiff) return cells;
  if (cells.is_rotated()) {
    return absl::InvalidArgumentError(
        "its cells are rotated, as only GeoTIFF's can be; write .tif");
  }
  const auto& t = cells.transform;
  const auto [west, north] = cells.At(t[1] > 0 ? 0 : cells.width, t[5] < 0 ? 0 : cells.height);
  return RasterCells{
      cells.width, cells.height, {west, std::abs(t[1]), 0, north, 0, -std::abs(t[5])}};
}

absl::Status AnswerOnto(const OntoRequest& request, client::QueryStream& stream,
                        const ReceiveReply& receive) {
  const RasterCells& cells = request.cells;
  const int64_t total = int64_t{cells.width} * cells.height;
  constexpr int64_t kBlock = client::QueryStream::kWindow / 4;
  std::vector<double> x, y;
  const auto send = [&](int64_t start) {
    x.resize(std::min(kBlock, total - start));
    y.resize(x.size());
    for (int64_t i = 0; i < std::ssize(x); ++i) {
      const auto center =
          cells.Center((start + i) % cells.width, cells.height - 1 - (start + i) / cells.width);
      x[i] = center[0];
      y[i] = request.is_lon_lat ? WithinPoles(center[1]) : center[1];
    }
    if (request.mover != nullptr) request.mover->Move(x, y);
    client::Points points;
    ColumnOf(points, request.frame[0]) = x;
    ColumnOf(points, request.frame[1]) = y;
    stream.Write(points).IgnoreError();  // Read gives the stream's errors.
    if (start + kBlock >= total) stream.Close();
  };

  send(0);
  for (int64_t done = 0; done < total; done += kBlock) {
    if (done + kBlock < total) send(done + kBlock);  // The server works on it meanwhile.
    absl::StatusOr<std::optional<client::Answer>> answer = stream.Read();
    if (!answer.ok() || !*answer) return answer.status();
    v1::GridResponse reply = done == 0 ? DescribeCells(request) : v1::GridResponse();
    reply.set_offset(done);
    reply.set_outside_count((*answer)->outside_count);
    for (v1::Field& field : (*answer)->fields) *reply.add_fields() = std::move(field);
    if (absl::Status received = receive(reply); !received.ok()) return received;
  }
  return absl::OkStatus();
}

}  // namespace drape::cli
