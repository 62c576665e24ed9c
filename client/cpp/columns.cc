#include "client/cpp/columns.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cpp/field_columns.h"

namespace drape::client {
namespace {

void AppendColumn(std::span<const double> column, google::protobuf::RepeatedField<double>* to) {
  if (column.empty()) return;
  const int count = static_cast<int>(column.size());
  to->Reserve(to->size() + count);
  std::ranges::copy(column, to->AddNAlreadyReserved(count));
}

}  // namespace

absl::StatusOr<size_t> CountRows(const Points& points, std::span<const Field> fields) {
  std::vector<std::pair<std::string, size_t>> columns;
  const auto note = [&](std::string name, std::span<const double> column) {
    if (!column.empty()) columns.emplace_back(std::move(name), column.size());
  };
  note("x", points.x);
  note("y", points.y);
  note("z", points.z);
  note("lon", points.lon);
  note("lat", points.lat);
  const auto note_field = [&](const char* kind, const Field& field) {
    const std::string name = absl::StrCat(kind, " \"", field.name, "\"");
    columns.emplace_back(name, field.values.size());
    for (const FieldColumn& column : kFieldColumns) {
      if (column.samples != nullptr)
        note(absl::StrCat(column.name, " of ", name), field.*column.samples);
    }
  };
  for (const Field& field : fields) note_field("field", field);
  for (const Field& covariate : points.covariates) note_field("covariate", covariate);
  if (columns.empty()) return 0;
  const auto& [first_name, count] = columns.front();
  for (const auto& [name, size] : columns) {
    if (size != count) {
      return absl::InvalidArgumentError(absl::StrCat(first_name, " has ", count, " rows but ", name,
                                                     " has ", size,
                                                     "; columns must be of equal length"));
    }
  }
  return count;
}

Field Slice(const Field& field, size_t first, size_t count) {
  Field part = {.name = field.name, .angle = field.angle};
  for (const FieldColumn& column : kFieldColumns) {
    if (column.samples != nullptr)
      part.*column.samples = Slice(field.*column.samples, first, count);
  }
  return part;
}

Points Slice(const Points& points, size_t first, size_t count) {
  Points part = {Slice(points.x, first, count), Slice(points.y, first, count),
                 Slice(points.z, first, count), Slice(points.lon, first, count),
                 Slice(points.lat, first, count)};
  for (const Field& covariate : points.covariates) {
    part.covariates.push_back(Slice(covariate, first, count));
  }
  return part;
}

size_t CountColumns(std::span<const Field> fields) {
  size_t count = 0;
  for (const Field& field : fields) {
    count += std::ranges::count_if(kFieldColumns, [&](const FieldColumn& column) {
      return column.samples != nullptr && !(field.*column.samples).empty();
    });
  }
  return count;
}

Points View(const v1::Points& points) {
  return {View(points.x()), View(points.y()), View(points.z()), View(points.lon()),
          View(points.lat())};
}

void Append(const Points& points, v1::Points& message) {
  AppendColumn(points.x, message.mutable_x());
  AppendColumn(points.y, message.mutable_y());
  AppendColumn(points.z, message.mutable_z());
  AppendColumn(points.lon, message.mutable_lon());
  AppendColumn(points.lat, message.mutable_lat());
}

void Append(const Field& field, v1::Field& message) {
  message.set_name(field.name);
  message.set_angle(field.angle);
  for (const FieldColumn& column : kFieldColumns) {
    if (column.samples == nullptr) continue;
    AppendColumn(field.*column.samples, (message.*column.mutable_numbers)());
  }
}

void Append(Answer next, Answer& answer) {
  if (answer.fields.empty()) {
    answer = std::move(next);
    return;
  }
  const auto offset = static_cast<int64_t>(CountPoints(answer));
  for (const int64_t position : next.extrapolated) answer.extrapolated.push_back(offset + position);
  answer.outside_count += next.outside_count;
  for (size_t i = 0; i < std::min(answer.fields.size(), next.fields.size()); ++i) {
    answer.fields[i].MergeFrom(next.fields[i]);
  }
}

void Reserve(size_t count, Answer& answer) {
  for (v1::Field& field : answer.fields) {
    for (const FieldColumn& column : kFieldColumns) {
      FieldColumn::Numbers& numbers = *(field.*column.mutable_numbers)();
      if (!numbers.empty()) numbers.Reserve(static_cast<int>(count));
    }
  }
}

size_t CountPoints(const Answer& answer) {
  return answer.fields.empty() ? 0 : answer.fields.front().values_size();
}

}  // namespace drape::client
