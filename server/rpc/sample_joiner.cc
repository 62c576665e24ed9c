#include "server/rpc/sample_joiner.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/model/rows.h"
#include "core/region/region.h"
#include "server/rpc/columns.h"
#include "server/rpc/convert.h"
#include "server/rpc/requests.h"

namespace drape::server {
namespace {

using FieldList = google::protobuf::RepeatedPtrField<v1::Field>;

// Every reply repeats the fields' names, and an error may quote an outline's.
constexpr std::size_t kMaxNameBytes = 200;

// A row_count that promises the real one.
constexpr std::int64_t kCountFollows = -1;

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

void Append(std::span<const double> from, std::vector<double>& to) {
  to.insert(to.end(), from.begin(), from.end());
}

void Append(const PointsView& from, Points& to) {
  Append(from.x, to.x);
  Append(from.y, to.y);
  Append(from.z, to.z);
  Append(from.lon, to.lon);
  Append(from.lat, to.lat);
}

std::int64_t NumberCount(const PointsView& points) {
  return points.x.size() + points.y.size() + points.z.size() + points.lon.size() +
         points.lat.size();
}

// How many columns a field has once `given` is joined to it.
std::int64_t CountColumns(const v1::Field& given, const Field& joined) {
  return std::ranges::count_if(kFieldColumns, [&](const FieldColumn& column) {
    return column.samples != nullptr &&
           !(View(given, column).empty() && (joined.*column.samples).empty());
  });
}

// Brings the field to `row_count` rows. A message without some column stands for NaN in it.
void Append(const v1::Field& given, std::size_t row_count, Field& joined) {
  for (const FieldColumn& column : kFieldColumns) {
    if (column.samples == nullptr) continue;
    const std::span from = View(given, column);
    std::vector<double>& to = joined.*column.samples;
    if (from.empty() && to.empty()) continue;
    to.resize(row_count - from.size(), kNone);
    Append(from, to);
  }
}

// A fit with `like` or a mesh may leave the points out.
std::size_t RowCount(const v1::FitRequest& request) {
  const std::size_t count = View(request.points()).size();
  return count == 0 && !request.fields().empty() ? request.fields(0).values_size() : count;
}

// Here and below, `kind` is "field" or "covariate".
absl::Status TakeNames(const char* kind, const FieldList& given, std::vector<Field>& joined) {
  for (const v1::Field& field : given) {
    if (field.name().size() > kMaxNameBytes) {
      return core::Invalid("the name of ", kind, " ", core::Quoted(field.name()),
                           " is too long; it may have at most ", kMaxNameBytes, " bytes");
    }
    joined.push_back({.name = field.name()});
  }
  return absl::OkStatus();
}

// Checks that the names are the first message's, and notes the angles.
absl::Status Match(const char* kind, const FieldList& given, std::vector<Field>& joined,
                   std::int64_t rows_before) {
  const auto differs = [&](const auto&... how) {
    return core::Invalid("the message from row ", rows_before + 1, " has ", how...,
                         "; every message with rows has the same ", kind, "s, in the same order");
  };
  if (given.size() != std::ssize(joined)) {
    return differs(given.size(), " ", kind, "s, but the first had ", joined.size());
  }
  for (int i = 0; i < given.size(); ++i) {
    joined[i].angle |= given[i].angle();
    const std::string& name = given[i].name();
    if (name.empty() || name == joined[i].name) continue;
    return differs(kind, " ", core::Quoted(name), " where the first had ",
                   core::Quoted(joined[i].name));
  }
  return absl::OkStatus();
}

std::string Label(const char* kind, const Field& field, const char* column) {
  return absl::StrCat("the column ", column, " of ", kind, " ",
                      core::Quoted(field.name.empty() ? "value" : field.name));
}

absl::Status TooMany(const char* things, const char* flag, std::int64_t limit) {
  return absl::ResourceExhaustedError(absl::StrCat("the fit has too many ", things, ": ", flag,
                                                   " is ", limit,
                                                   "; send fewer, or raise the limit"));
}

}  // namespace

absl::Status SampleJoiner::Add(const v1::FitRequest& request) {
  DRAPE_RETURN_IF_ERROR(NoteStatedCount(request));
  DRAPE_RETURN_IF_ERROR(MatchFields(request));
  DRAPE_RETURN_IF_ERROR(MatchCovariates(request));
  DRAPE_RETURN_IF_ERROR(AddRows(request));
  if (stated_count_.value_or(kCountFollows) != kCountFollows && row_count_ > *stated_count_) {
    return core::Invalid("row_count is ", *stated_count_, ", but the stream has ", row_count_,
                         " rows or more; state the rows of all its messages together");
  }
  for (const v1::Outline& part : request.outlines()) DRAPE_RETURN_IF_ERROR(AddOutline(part));
  return AddMesh(request.mesh());
}

absl::Status SampleJoiner::NoteStatedCount(const v1::FitRequest& request) {
  if (!request.has_row_count()) return absl::OkStatus();
  const std::int64_t count = request.row_count();
  if (count < kCountFollows) {
    return core::Invalid("row_count is ", count,
                         "; it must be the rows of the whole stream, or -1 if that follows");
  }
  if (stated_count_.value_or(kCountFollows) != kCountFollows && count != *stated_count_) {
    return core::Invalid("row_count is ", count, ", but was ", *stated_count_,
                         " before; state the rows of all the stream's messages together");
  }
  if (count > limits_.max_samples) return TooMany("samples", "--max-samples", limits_.max_samples);
  stated_count_ = count;
  return absl::OkStatus();
}

absl::Status SampleJoiner::MatchFields(const v1::FitRequest& request) {
  if (request.fields().empty()) return absl::OkStatus();
  if (samples_.fields.empty()) {
    if (request.fields_size() > limits_.max_fields) {
      return TooMany("fields", "--max-fields", limits_.max_fields);
    }
    DRAPE_RETURN_IF_ERROR(TakeNames("field", request.fields(), samples_.fields));
  }
  return Match("field", request.fields(), samples_.fields, row_count_);
}

absl::Status SampleJoiner::MatchCovariates(const v1::FitRequest& request) {
  if (request.covariates().empty() && RowCount(request) == 0) return absl::OkStatus();
  if (samples_.covariates.empty() && row_count_ == 0) {
    DRAPE_RETURN_IF_ERROR(TakeNames("covariate", request.covariates(), samples_.covariates));
  }
  return Match("covariate", request.covariates(), samples_.covariates, row_count_);
}

absl::Status SampleJoiner::AddRows(const v1::FitRequest& request) {
  const PointsView points = View(request.points());
  const std::size_t count = RowCount(request);
  DRAPE_RETURN_IF_ERROR(CheckRows(request, count));
  if (count == 0) return absl::OkStatus();

  const std::int64_t rows = row_count_ + count;
  std::int64_t column_count = NumberCount(points) / count + request.covariates_size();
  for (int i = 0; i < request.fields_size(); ++i) {
    column_count += CountColumns(request.fields(i), samples_.fields[i]);
  }
  row_bytes_ = rows * column_count * sizeof(double);
  DRAPE_RETURN_IF_ERROR(Reserve());

  Append(points, samples_.points);
  value_counts_.resize(request.fields_size());
  for (int i = 0; i < request.fields_size(); ++i) {
    Append(request.fields(i), rows, samples_.fields[i]);
    value_counts_[i] += std::ranges::count_if(request.fields(i).values(),
                                              [](double value) { return !std::isnan(value); });
  }
  for (int i = 0; i < request.covariates_size(); ++i) {
    Append(request.covariates(i), rows, samples_.covariates[i]);
  }
  row_count_ = rows;
  return absl::OkStatus();
}

absl::Status SampleJoiner::CheckColumns(const v1::FitRequest& request, std::size_t count) const {
  const auto check_length = [&](const std::string& label, std::size_t size) {
    if (size == count) return absl::OkStatus();
    const bool by_values = View(request.points()).size() == 0 && !request.fields().empty();
    return UnequalLengths(label, size,
                          by_values ? Label("field", samples_.fields[0], "values") : "points",
                          count, row_count_);
  };
  for (const FieldColumn& column : kFieldColumns) {
    const bool is_values = column.part == FieldColumn::kValues;
    for (int i = 0; i < request.fields_size(); ++i) {
      const std::size_t size = View(request.fields(i), column).size();
      if (size == 0 && !is_values) continue;
      const std::string label = Label("field", samples_.fields[i], column.name);
      if (column.samples == nullptr) {
        return core::Invalid(label, " is only for replies; a fit does not take it");
      }
      DRAPE_RETURN_IF_ERROR(check_length(label, size));
    }
    for (int i = 0; i < request.covariates_size(); ++i) {
      const std::size_t size = View(request.covariates(i), column).size();
      if (size == 0 && !is_values) continue;
      const std::string label = Label("covariate", samples_.covariates[i], column.name);
      if (!is_values) {
        return core::Invalid(label, " has no meaning in a fit, which takes only its values");
      }
      DRAPE_RETURN_IF_ERROR(check_length(label, size));
    }
  }
  return absl::OkStatus();
}

absl::Status SampleJoiner::CheckRows(const v1::FitRequest& request, std::size_t count) {
  const PointsView points = View(request.points());
  DRAPE_RETURN_IF_ERROR(CheckLengths(points, "points", row_count_));
  DRAPE_RETURN_IF_ERROR(CheckColumns(request, count));
  if (count == 0) return absl::OkStatus();

  if (request.fields().empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the message from row ", row_count_ + 1,
                     " has points but no fields; send each row's values with its place"));
  }
  const std::string columns = ColumnNames(points);
  if (row_count_ == 0) point_columns_ = columns;
  if (columns != point_columns_) {
    return absl::InvalidArgumentError(absl::StrCat(
        "points has the columns (", columns, ") from row ", row_count_ + 1, ", but had (",
        point_columns_, ") before; every message with rows has the same columns"));
  }
  if (row_count_ + static_cast<std::int64_t>(count) > limits_.max_samples) {
    return TooMany("samples", "--max-samples", limits_.max_samples);
  }
  return absl::OkStatus();
}

absl::Status SampleJoiner::AddMesh(const v1::Mesh& mesh) {
  const PointsView vertices = View(mesh.vertices());
  const PointsView normals = View(mesh.normals());
  const std::int64_t bytes = (NumberCount(vertices) + NumberCount(normals)) * sizeof(double) +
                             mesh.triangles_size() * sizeof(std::int32_t);
  if (bytes == 0) return absl::OkStatus();
  Mesh& joined = samples_.mesh ? *samples_.mesh : samples_.mesh.emplace();
  // A file that repeats every vertex, as STL does, has three for each face.
  const std::size_t longest =
      std::max({joined.triangles.size() + mesh.triangles_size(),
                joined.vertices.size() + vertices.size(), joined.normals.size() + normals.size()});
  if (static_cast<std::int64_t>(longest + 2) / 3 > limits_.max_mesh_faces) {
    return TooMany("mesh faces or vertices", "--max-mesh-faces", limits_.max_mesh_faces);
  }
  mesh_bytes_ += bytes;
  DRAPE_RETURN_IF_ERROR(Reserve());
  Append(vertices, joined.vertices);
  Append(normals, joined.normals);
  joined.triangles.insert(joined.triangles.end(), mesh.triangles().begin(), mesh.triangles().end());
  return absl::OkStatus();
}

absl::Status SampleJoiner::CheckOutline(const v1::Outline& part) const {
  const std::vector<Outline>& outlines = samples_.outlines;
  if (part.continues() && outlines.empty()) {
    return core::Invalid("the first outline has continues set, but there is none to carry on");
  }
  const Outline* const start = part.continues() ? &outlines.back() : nullptr;
  const auto refuse = [&](const auto&... how) {
    const std::string& name = start != nullptr ? start->name : part.name();
    return core::Invalid("outline ",
                         name.empty() ? absl::StrCat(outlines.size() + (start != nullptr ? 0 : 1))
                                      : core::Quoted(name),
                         " ", how...);
  };
  if (part.name().size() > kMaxNameBytes) {
    return refuse("has too long a name; it may have at most ", kMaxNameBytes, " bytes");
  }
  const std::optional<Outline::Kind> kind = ToOutlineKind(part.kind());
  if (start == nullptr && !kind) {
    return refuse("has the kind ", part.kind(),
                  "; it must be a value of drape.v1.OutlineKind other than 0");
  }
  if (start != nullptr && part.kind() != v1::OUTLINE_KIND_UNSPECIFIED && kind != start->kind) {
    return refuse("is carried on by one of another kind; set continues only on its own parts");
  }
  const PointsView points = View(part.points());
  for (const std::span column :
       {points.x, points.y, points.z, points.lon, points.lat, View(part.heights())}) {
    if (column.empty() || column.size() == points.size()) continue;
    return refuse("has columns of the lengths ", points.size(), " and ", column.size(),
                  "; its coordinates and any heights must have equal lengths");
  }
  if (start != nullptr && start->points.size() > 0 && points.size() > 0 &&
      ColumnNames(points) != ColumnNames(start->points.view())) {
    return refuse("starts with the columns (", ColumnNames(start->points.view()),
                  "), but goes on with (", ColumnNames(points), "); give all its parts the same");
  }
  if (outline_vertex_count_ + static_cast<std::int64_t>(points.size()) > kMostOutlineVertices) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the outlines have more than ", kMostOutlineVertices,
                     " vertices in all; simplify them, or clip them to the samples' surroundings"));
  }
  return absl::OkStatus();
}

absl::Status SampleJoiner::AddOutline(const v1::Outline& part) {
  DRAPE_RETURN_IF_ERROR(CheckOutline(part));
  const PointsView points = View(part.points());
  if (part.kind() == v1::OUTLINE_KIND_BREAKLINE) breakline_vertex_count_ += std::ssize(points);
  outline_vertex_count_ += static_cast<std::int64_t>(points.size());
  // Any vertex may come to have a height, by a later part.
  outline_bytes_ += (NumberCount(points) + points.size()) * sizeof(double);
  if (!part.continues()) outline_bytes_ += sizeof(Outline) + part.name().size();
  DRAPE_RETURN_IF_ERROR(Reserve());

  if (!part.continues()) {
    samples_.outlines.push_back({.kind = *ToOutlineKind(part.kind()), .name = part.name()});
  }
  Outline& joined = samples_.outlines.back();
  Append(points, joined.points);
  if (part.heights().empty() && joined.heights.empty()) return absl::OkStatus();
  joined.heights.resize(joined.points.size() - part.heights_size(), kNone);
  Append(View(part.heights()), joined.heights);
  return absl::OkStatus();
}

absl::Status SampleJoiner::Reserve() {
  // A column that grows is copied.
  return memory_.GrowTo(2 * (row_bytes_ + mesh_bytes_ + outline_bytes_), "the fit");
}

absl::Status SampleJoiner::Finish() {
  if (stated_count_.value_or(row_count_) != row_count_) {
    return core::Invalid("the stream ended after ", row_count_, " rows, but ",
                         stated_count_ == kCountFollows
                             ? "without the row_count that it promised"
                             : absl::StrCat("row_count is ", *stated_count_),
                         "; it was cut short, so send it again");
  }
  if (!samples_.mesh) return absl::OkStatus();
  DRAPE_RETURN_IF_ERROR(CheckLengths(samples_.mesh->vertices.view(), "mesh.vertices", 0));
  return CheckLengths(samples_.mesh->normals.view(), "mesh.normals", 0);
}

bool SampleJoiner::ImpliesSmooth() const {
  return !samples_.covariates.empty() ||
         std::ranges::any_of(samples_.fields, [](const Field& it) { return !it.sigma.empty(); });
}

FitSize SampleJoiner::LeastSize(const FitOptions& options, bool has_like) const {
  FitSize size{.row_count = std::max(row_count_, stated_count_.value_or(0)),
               .field_count = std::max<std::int64_t>(1, std::ssize(samples_.fields)),
               .covariate_count = std::ssize(samples_.covariates),
               .angle_count = std::ranges::count(samples_.fields, true, &Field::angle)};
  size.known_gradient_count = std::ranges::count_if(samples_.fields, core::HasDerivatives);
  const std::int64_t most = value_counts_.empty() ? 0 : std::ranges::max(value_counts_);
  const std::int64_t all = std::reduce(value_counts_.begin(), value_counts_.end());
  size.groups = {
      {.row_count = most, .field_count = most == 0 ? 1 : all / most, .reused = has_like}};
  size.outline_vertex_count =
      outline_vertex_count_ + core::kVerticesForABend * breakline_vertex_count_;
  const Points& places = samples_.mesh ? samples_.mesh->vertices : samples_.points;
  size.domain = options.domain.value_or(places.lon.empty() ? Domain::kPlane : Domain::kSphere);
  if (samples_.mesh) {
    if (!places.z.empty()) size.domain = Domain::kSurface;
    size.mesh_face_count = std::max(samples_.mesh->triangles.size(), places.size()) / 3;
  }
  return size;
}

}  // namespace drape::server
