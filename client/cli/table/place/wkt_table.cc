#include "client/cli/table/place/wkt_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/table/coordinates.h"
#include "client/cli/table/place/wkt.h"

namespace drape::cli {
namespace {

class WktTable final : public Table {
 public:
  WktTable(std::unique_ptr<Table> rows, size_t column)
      : rows_(std::move(rows)),
        column_(column),
        columns_(rows_->columns()),
        first_added_(columns_.size()) {
    columns_[column_].numeric = false;
    columns_[column_].textual = true;
    const Wkt first = ParseWkt(rows_->columns()[column_].example).value_or(Wkt());
    geographic_ = first.geographic;
    columns_.push_back({.name = geographic_ ? "lon" : "x", .meaning = "lon", .numeric = true});
    columns_.push_back({.name = geographic_ ? "lat" : "y", .meaning = "lat", .numeric = true});
    if (!first.vertices.empty() && !first.vertices.front()[2].empty() &&
        std::ranges::count(columns_, "z", &Column::name) == 0) {
      columns_.push_back({.name = "z", .numeric = true});
    }
  }

  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return rows_->has_header(); }
  int64_t line() const override { return rows_->line(); }
  std::vector<std::string> Warnings() const override { return rows_->Warnings(); }
  double ShareRead() const override { return rows_->ShareRead(); }

  std::string Describe() const override {
    return absl::StrCat(rows_->Describe(), ", places from the WKT in ", ColumnLabel(*this, column_),
                        geographic_ ? "" : " (lon and lat only with --domain sphere)");
  }

  absl::StatusOr<Arrival> Next(absl::Duration patience) override {
    if (++vertex_ < geometry_.vertices.size()) return Arrival::kReady;
    absl::StatusOr<Arrival> arrival = rows_->Next(patience);
    if (!arrival.ok() || *arrival != Arrival::kReady) return arrival;
    const Value cell = rows_->Get(column_);
    text_ = cell.text;
    absl::StatusOr<Wkt> geometry = cell.kind == Value::kMissing ? Wkt() : ParseWkt(text_);
    if (!geometry.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(CellLabel(*this, column_, text_), " ", geometry.status().message()));
    }
    geometry_ = *std::move(geometry);
    vertex_ = 0;
    return arrival;
  }

  Value Get(size_t column) override {
    if (column == column_ && geometry_.vertices.size() > 1) return VertexAsPoint();
    if (column < first_added_) return rows_->Get(column);
    Value value;
    if (!geometry_.vertices.empty())
      value.text = geometry_.vertices[vertex_][column - first_added_];
    if (ParsePlain(value.text, value.number)) value.kind = Value::kNumber;
    return value;
  }

 private:
  // Or each vertex's row would repeat the whole line.
  Value VertexAsPoint() {
    const auto& [x, y, z] = geometry_.vertices[vertex_];
    point_.assign(z.empty() ? "POINT (" : "POINT Z (").append(x).append(" ").append(y);
    point_.append(z.empty() ? "" : " ").append(z).append(")");
    return {.kind = Value::kText, .text = point_};
  }

  const std::unique_ptr<Table> rows_;
  const size_t column_;
  std::vector<Column> columns_;
  const size_t first_added_;
  bool geographic_ = false;
  std::string text_, point_;
  Wkt geometry_;  // Views `text_`.
  size_t vertex_ = 0;
};

}  // namespace

std::unique_ptr<Table> WithWktPlaces(std::unique_ptr<Table> table, const TableOptions& options) {
  const std::vector<Column>& columns = table->columns();
  const auto column = std::ranges::find_if(columns, LooksLikeWkt, &Column::example);
  if (column == columns.end() || options.coordinates_named() || NameAPlace(columns)) return table;
  const size_t index = column - columns.begin();
  return std::make_unique<WktTable>(std::move(table), index);
}

}  // namespace drape::cli
