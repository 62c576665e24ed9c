// Reads tables from memory, for tests.

#pragma once

#include <string>

#include "absl/strings/str_cat.h"
#include "client/cli/output/csv.h"
#include "client/cli/table/samples.h"

namespace drape::cli {

// Gives its bytes `step` at a time, as a slow pipe would.
class Trickle final : public Source {
 public:
  Trickle(std::string bytes, size_t step) : bytes_(std::move(bytes)), step_(step) {}

  absl::StatusOr<bool> Read(std::string& out, absl::Duration /*patience*/) override {
    if (at_ >= bytes_.size()) return false;
    out.append(bytes_, at_, step_);
    at_ += step_;
    return true;
  }
  double ShareRead() const override { return -1; }

 private:
  const std::string bytes_;
  const size_t step_;
  size_t at_ = 0;
};

inline SampleRequest PlaneOrSphere() {
  return {.coordinates = {.frames = {{kX, kY}, {kLon, kLat}}, .must_be_sole = true}};
}

// What a fit would send, as "x: 1 2; y: 3 4; value: 5 nan", or else "error: ...".
inline std::string Fitted(const std::string& bytes, const TableOptions& options = {},
                          const SampleRequest& request = PlaneOrSphere(), size_t step = 1U << 16U) {
  const auto table = OpenTable(std::make_unique<Trickle>(bytes, step), options);
  if (!table.ok()) return absl::StrCat("error: ", table.status().message());
  const absl::StatusOr<SampleTable> samples = ReadSamples(**table, request);
  if (!samples.ok()) return absl::StrCat("error: ", samples.status().message());
  std::string text;
  const auto add = [&](const std::string& name, size_t column) {
    text += (text.empty() ? "" : "; ") + name + ":";
    for (const double number : samples->numbers[column]) text += " " + FormatNumber(number);
  };
  for (const auto& [axis, column] : samples->coordinates) add(kAxisNames[axis], column);
  for (const FieldColumns& field : samples->fields) add(field.name, field.values);
  return text;
}

// The cells of one column, with bars between them.
inline std::string CellsOf(const std::string& bytes, size_t column,
                           const TableOptions& options = {}) {
  const auto table = OpenTable(Prepend(bytes), options);
  if (!table.ok()) return absl::StrCat("error: ", table.status().message());
  for (std::string text = "|";;) {
    const absl::StatusOr<Arrival> arrival = (*table)->Next(absl::InfiniteDuration());
    if (!arrival.ok()) return absl::StrCat("error: ", arrival.status().message());
    if (*arrival == Arrival::kEnd) return text;
    text.append((*table)->Get(column).text).append("|");
  }
}

}  // namespace drape::cli
