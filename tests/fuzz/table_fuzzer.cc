// Any bytes are either refused or read as a table, whose text is UTF-8 and whose columns are whole.

#include <cstdint>
#include <cstdlib>
#include <string>

#include "client/cli/table/place/guesses.h"
#include "client/cli/table/samples.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace drape::cli;
  setenv("DRAPE_GDAL", "none", 1);  // Its parsers are not drape's, and have fuzzers of their own.
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  const bool values_alone = size % 2 == 1;
  const TableOptions options{.max_bytes = 1U << 20U, .may_lack_coordinates = values_alone};

  // As `drape eval` reads it.
  const auto rows = OpenTable(Prepend(bytes), options);
  if (!rows.ok()) return 0;
  for (Table& table = **rows;
       table.Next(absl::InfiniteDuration()).value_or(Arrival::kEnd) == Arrival::kReady;) {
    for (size_t column = 0; column < table.columns().size(); ++column) {
      if (!IsUtf8(table.Get(column).text)) std::abort();
    }
  }

  // As `drape fit` does.
  const auto table = OpenTable(Prepend(bytes), options);
  const CoordinateRequest request{.frames = {{kX, kY}, {kLon, kLat}}, .optional = values_alone};
  const auto samples =
      ReadSamples(**table, {.coordinates = request, .max_bytes = options.max_bytes});
  if (!samples.ok()) return 0;
  for (const auto& [axis, column] : samples->coordinates) {
    if (std::ssize(samples->numbers[column]) != samples->row_count) std::abort();
  }
  if (!IsUtf8(samples->conversions)) std::abort();
  CheckPlaces(**table, *samples, request, {}).IgnoreError();
  for (const FieldColumns& field : samples->fields) {
    if (std::ssize(samples->numbers[field.values]) != samples->row_count) std::abort();
    if (!IsUtf8(field.name)) std::abort();
  }
  return 0;
}
