#include "client/cli/mesh/mesh_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/mesh/lines.h"
#include "client/cli/mesh/parsers.h"

namespace drape::cli {
namespace {

class MeshTable final : public Table {
 public:
  MeshTable(std::vector<Point3> places, std::vector<MeshValues> values, std::string description)
      : places_(std::move(places)),
        values_(std::move(values)),
        description_(std::move(description)) {
    columns_.reserve(3 + values_.size());
    for (const char* axis : {"x", "y", "z"}) columns_.push_back({.name = axis, .numeric = true});
    // On the plane z is a field, unless the mesh is flat and has others.
    columns_[2].incidental =
        std::ranges::count(values_, false, &MeshValues::incidental) > 0 &&
        std::ranges::all_of(places_, [&](const Point3& p) { return p[2] == places_[0][2]; });
    for (const MeshValues& it : values_) {
      columns_.push_back({.name = IsUtf8(it.name) ? it.name : DecodeWindows1252(it.name),
                          .numeric = true,
                          .incidental = it.incidental});
    }
  }

  const std::vector<Column>& columns() const override { return columns_; }
  bool has_header() const override { return true; }
  int64_t line() const override { return 0; }
  double ShareRead() const override { return static_cast<double>(next_) / (places_.size() + 1); }
  std::string Describe() const override { return description_; }
  std::vector<std::string> Warnings() const override { return {}; }

  absl::StatusOr<Arrival> Next(absl::Duration /*patience*/) override {
    if (next_ == places_.size()) return Arrival::kEnd;
    ++next_;
    return Arrival::kReady;
  }

  Value Get(size_t column) override {
    const size_t row = next_ - 1;
    return ValueOf(column < 3 ? places_[row][column] : values_[column - 3].numbers[row], digits_);
  }

 private:
  const std::vector<Point3> places_;
  const std::vector<MeshValues> values_;
  const std::string description_;
  std::vector<Column> columns_;
  size_t next_ = 0;
  std::string digits_;
};

std::string_view WithoutMark(std::string_view text) {
  return text.substr(text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
}

// A table's only column may be called "ply", but no row of it declares an element.
bool IsPly(std::string_view start) {
  Lines lines(WithoutMark(start));
  if (!lines.Next() || !lines.StartsWith("ply") || lines.words().size() > 1) return false;
  while (lines.Next()) {
    if (lines.StartsWith("format") || lines.StartsWith("element")) return true;
  }
  return false;
}

bool AreOnCells(const PolygonMesh& mesh, const TableOptions& options) {
  const auto has_wanted = [&](const std::vector<MeshValues>& all) {
    return std::ranges::any_of(all, [&](const MeshValues& values) {
      return std::ranges::any_of(options.wanted_names, [&](const std::string& name) {
        return absl::EqualsIgnoreCase(name, values.name);
      });
    });
  };
  const auto has_field = [](const std::vector<MeshValues>& all) {
    return std::ranges::count(all, false, &MeshValues::incidental) > 0;
  };
  if (has_wanted(mesh.vertex_values)) return false;
  return has_wanted(mesh.cell_values) ||
         (options.wants_every_field && !has_field(mesh.vertex_values) &&
          has_field(mesh.cell_values));
}

}  // namespace

bool IsMeshWithValues(std::string_view start) { return IsPly(start) || IsVtkXml(start); }

absl::StatusOr<std::unique_ptr<Table>> OpenMeshTable(Input input, const TableOptions& options) {
  const absl::StatusOr<std::string> bytes = ReadToEnd(*input.source, options.max_bytes);
  if (!bytes.ok()) return bytes.status();
  const bool ply = IsPly(input.start);
  absl::StatusOr<PolygonMesh> mesh =
      ply ? ParsePlyWithValues(WithoutMark(*bytes), options.max_bytes)
          : ParseVtkXml(*bytes, options.max_bytes);
  if (!mesh.ok()) return mesh.status();

  const bool on_cells = AreOnCells(*mesh, options);
  std::vector<Point3>& places = on_cells ? mesh->cell_centres : mesh->vertices;
  std::vector<MeshValues>& values = on_cells ? mesh->cell_values : mesh->vertex_values;
  for (const MeshValues& it : values) {
    if (it.numbers.size() == places.size()) continue;
    return absl::InvalidArgumentError(absl::StrCat(Quote(it.name), " has ", it.numbers.size(),
                                                   " values for ", places.size(), " places"));
  }
  std::string description =
      absl::StrCat(ply ? "PLY" : "VTK", on_cells ? ", at the cells' centres" : ", at the vertices");
  const std::vector<MeshValues>& others = on_cells ? mesh->vertex_values : mesh->cell_values;
  if (const auto other = std::ranges::find(others, false, &MeshValues::incidental);
      other != others.end()) {
    absl::StrAppend(&description, "; left out: the values of the ", on_cells ? "vertices" : "cells",
                    ", such as ", Quote(other->name));
  }
  return std::make_unique<MeshTable>(std::move(places), std::move(values), std::move(description));
}

}  // namespace drape::cli
