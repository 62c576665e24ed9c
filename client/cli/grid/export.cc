#include "client/cli/grid/export.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/grid/replies.h"
#include "client/cli/grid/staged_file.h"
#include "client/cli/grid/text_file.h"
#include "client/cli/output/console.h"
#include "client/cli/output/progress.h"
#include "client/cli/output/spelling.h"

namespace drape::cli {
namespace {

using Paths = std::vector<std::string>;
using Write = std::function<absl::Status(const Paths& hidden)>;

// Says of which file an error speaks. Standard output's errors already do.
absl::Status About(const std::string& path, const absl::Status& status) {
  if (status.ok() || path == "-") return status;
  return {status.code(), absl::StrCat("can't write ", path, ": ", status.message())};
}

// Has `write` fill a hidden file for each target, and on success puts those in the targets' places.
absl::Status WriteStaged(const Paths& targets, const Write& write) {
  if (targets.front() == "-") return write(targets);
  std::vector<std::unique_ptr<StagedFile>> files;
  Paths hidden;
  for (const std::string& target : targets) {
    absl::StatusOr<std::unique_ptr<StagedFile>> file = StagedFile::Create(target);
    if (!file.ok()) return About(target, file.status());
    hidden.push_back((*file)->path());
    files.push_back(*std::move(file));
  }
  absl::Status status = write(hidden);
  for (std::size_t i = 0; status.ok() && i < files.size(); ++i) {
    status = About(targets[i], files[i]->Commit());
  }
  return status;
}

Paths FilesOf(const GridTarget& target) {
  Paths paths = {target.path};
  if (target.format != GridFormat::kEsriAscii) return paths;
  for (auto kind = std::next(target.kinds.begin()); kind != target.kinds.end(); ++kind) {
    paths.push_back(target.path);
    paths.back().insert(target.path.rfind('.'), GridLayer::Suffix(*kind));
  }
  return paths;
}

OpenedGridWriter OpenWriter(const Paths& paths, const GridLayout& layout,
                            const GridTarget& target) {
  const std::string& path = paths.front();
  const bool needs_two =
      target.format == GridFormat::kPng || (!layout.x.edges && target.format != GridFormat::kCsv &&
                                            target.format != GridFormat::kNetCdf);
  if (needs_two && std::min(layout.x.size(), layout.y.size()) < 2) {
    return absl::InvalidArgumentError(
        "this format needs two or more nodes each way; give a smaller --step or a wider --region, "
        "or write .csv");
  }
  switch (target.format) {
    case GridFormat::kNetCdf:
      return OpenNetCdf(path, layout);
    case GridFormat::kGeoTiff:
      return OpenGeoTiff(path, layout);
    case GridFormat::kEsriAscii:
      return OpenEsriAscii(paths, layout);
    case GridFormat::kCsv:
      return OpenGridCsv(path, layout);
    case GridFormat::kPng:
      return OpenMap(path, layout, target.style);
    case GridFormat::kVtu:
      break;
  }
  return absl::InvalidArgumentError("that format holds a mesh, not a grid");
}

// ESRI ASCII keeps its coordinate system in a second file, which readers find by its name.
absl::Status WritePrj(const std::string& grid, const GridTarget& target) {
  const std::string prj = std::filesystem::path(grid).replace_extension(".prj");
  if (target.crs && !target.crs->esri_wkt.empty()) {
    return WriteStaged({prj}, [&](const Paths& hidden) {
      return About(prj, WriteTextFile(hidden.front(), target.crs->esri_wkt));
    });
  }
  if (target.crs && grid == target.path)
    Warn("a .prj file can't express " + target.crs->name + "; GeoTIFF can");
  if (std::error_code ignored; std::filesystem::exists(prj, ignored)) {
    Warn(prj + " was there before, and readers will apply it to this grid");
  }
  return absl::OkStatus();
}

using Warnings = std::vector<std::string>;

void Summarize(const GridTarget& target, const RowAssembler& rows, const Warnings& warnings) {
  const GridLayout& layout = rows.layout();
  if (target.path != "-") {
    const auto range = [](const GridAxis& axis) {
      const auto [low, high] = axis.region();
      return absl::StrFormat("%.10g to %.10g", low, high);
    };
    Note(absl::StrFormat("wrote %s: %dx%d %s, %s %s, %s %s; %d of them blank",
                         absl::StrJoin(FilesOf(target), ", "), layout.x.size(), layout.y.size(),
                         layout.x.edges ? "cells" : "nodes", layout.x_name(), range(layout.x),
                         layout.y_name(), range(layout.y), rows.blank_count()));
  }
  std::ranges::for_each(warnings, Warn);
  if (warnings.empty() && rows.blank_count() == rows.node_count()) {
    Warn(absl::StrCat("every node lies outside a field's data or in a gap; check ",
                      target.cells ? "--onto" : "--region", " and --max-gap"));
  }
}

}  // namespace

absl::StatusOr<GridFormat> GridFormatOf(const std::string& path) {
  using enum GridFormat;
  if (path == "-") return kCsv;
  constexpr auto kExtensions =
      std::to_array<std::pair<std::string_view, GridFormat>>({{".nc", kNetCdf},
                                                              {".grd", kNetCdf},
                                                              {".tif", kGeoTiff},
                                                              {".tiff", kGeoTiff},
                                                              {".asc", kEsriAscii},
                                                              {".csv", kCsv},
                                                              {".png", kPng},
                                                              {".vtu", kVtu}});
  const std::string lowered = absl::AsciiStrToLower(path);
  for (const auto& [extension, format] : kExtensions) {
    if (lowered.ends_with(extension)) return format;
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "\"", path, "\" must end in .nc, .tif, .asc, .csv or .png, or in .vtu for a mesh"));
}

absl::Status ExportGrid(const GridCall& call, const GridTarget& target) {
  std::optional<RowAssembler> rows;
  Warnings warnings;
  absl::Status written = WriteStaged(FilesOf(target), [&](const Paths& hidden) {
    rows.emplace(target.kinds, [&](GridLayout& layout) {
      layout.model = target.model;
      layout.crs = target.crs;
      layout.cells = target.cells;
      layout.standard_name = target.standard_name;
      return OpenWriter(hidden, layout, target);
    });
    ProgressBar bar;
    absl::Status status = call([&](const v1::GridResponse& reply) {
      // On a terminal the bar would get between the lines of standard output.
      if (target.path != "-") bar.Update("gridding", rows->received_count(), rows->node_count());
      for (const std::string& warning : reply.warnings()) warnings.push_back(WithFlags(warning));
      return About(target.path, rows->Add(reply));
    });
    if (status.ok()) status = About(target.path, rows->Finish());
    bar.Clear();
    if (target.format != GridFormat::kEsriAscii) return status;
    for (const std::string& grid : FilesOf(target)) {
      if (status.ok()) status = WritePrj(grid, target);
    }
    return status;
  });
  if (written.ok()) Summarize(target, *rows, warnings);
  return written;
}

absl::Status ExportVertices(const GridCall& call, const GridTarget& target) {
  std::string summary;
  Warnings warnings;
  absl::Status written = WriteStaged({target.path}, [&](const Paths& hidden) {
    const std::string& path = hidden.front();
    VertexAssembler vertices;
    absl::Status called = call([&](const v1::GridResponse& reply) {
      for (const std::string& warning : reply.warnings()) warnings.push_back(WithFlags(warning));
      return vertices.Add(reply);
    });
    if (!called.ok()) return called;
    const absl::StatusOr<VertexValues> values = std::move(vertices).Finish();
    if (!values.ok()) return values.status();
    summary =
        absl::StrCat("wrote ", target.path, ": ", values->mesh.vertices().x_size(), " vertices");
    return About(target.path, target.format == GridFormat::kVtu ? WriteVtu(path, *values)
                                                                : WriteVertexCsv(path, *values));
  });
  if (written.ok() && target.path != "-") Note(summary);
  if (written.ok()) std::ranges::for_each(warnings, Warn);
  return written;
}

}  // namespace drape::cli
