#include "server/rpc/requests.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/util/message_differencer.h>
#include <google/protobuf/wire_format_lite.h>

#include <array>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace drape::server {
namespace {

namespace pb = google::protobuf;
using Wire = pb::internal::WireFormatLite;

// More than any of the API's messages takes when empty, and any other entry besides its bytes.
constexpr std::int64_t kMessageBytes = 512;
constexpr std::int64_t kEntryBytes = 96;
// A lone number, in a vector that doubles as it grows.
constexpr std::int64_t kNumberBytes = 32;

auto NamedColumns(const PointsView& points) {
  return std::array{std::pair{"x", points.x}, std::pair{"y", points.y}, std::pair{"z", points.z},
                    std::pair{"lon", points.lon}, std::pair{"lat", points.lat}};
}

// Adds up the entries before the stream's limit. The API's types don't nest in themselves, so the
// recursion is shallow whatever the bytes.
bool AddParsedBytes(const pb::Descriptor& type, pb::io::CodedInputStream& in, std::int64_t& total) {
  while (in.BytesUntilLimit() > 0) {
    const std::uint32_t tag = in.ReadTag();
    const Wire::WireType wire_type = Wire::GetTagWireType(tag);
    if (wire_type != Wire::WIRETYPE_LENGTH_DELIMITED) {
      if (wire_type == Wire::WIRETYPE_START_GROUP || !Wire::SkipField(&in, tag)) return false;
      total += kNumberBytes;
      continue;
    }
    int length = 0;
    if (!in.ReadVarintSizeAsInt(&length) || length < 0 || length > in.BytesUntilLimit()) {
      return false;
    }
    const pb::FieldDescriptor* field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
    if (field != nullptr && field->message_type() != nullptr) {
      total += kMessageBytes;
      const auto outer = in.PushLimit(length);
      if (!AddParsedBytes(*field->message_type(), in, total)) return false;
      in.PopLimit(outer);
    } else {
      // One byte of a packed integer becomes four, and a column doubles as it grows.
      const bool integers = field != nullptr && field->type() == pb::FieldDescriptor::TYPE_INT32;
      total += kEntryBytes + std::int64_t{length} * (integers ? 8 : 2);
      if (!in.Skip(length)) return false;
    }
  }
  return true;
}

}  // namespace

PointsView View(const v1::Points& points) {
  return {View(points.x()), View(points.y()), View(points.z()), View(points.lon()),
          View(points.lat())};
}

std::string ColumnNames(const PointsView& points) {
  std::string names;
  for (const auto& [name, column] : NamedColumns(points)) {
    if (!column.empty()) absl::StrAppend(&names, names.empty() ? "" : ", ", name);
  }
  return names;
}

absl::Status CheckLengths(const PointsView& points, const char* what, std::int64_t rows_before) {
  const char* first_name = nullptr;
  std::size_t first_size = 0;
  for (const auto& [name, column] : NamedColumns(points)) {
    if (column.empty()) continue;
    if (first_name == nullptr) {
      first_name = name;
      first_size = column.size();
    } else if (column.size() != first_size) {
      return UnequalLengths(absl::StrCat(what, ".", name), column.size(),
                            absl::StrCat(what, ".", first_name), first_size, rows_before);
    }
  }
  return absl::OkStatus();
}

absl::Status UnequalLengths(const std::string& column, std::size_t size, const std::string& other,
                            std::size_t other_size, std::int64_t rows_before) {
  return absl::InvalidArgumentError(
      absl::StrCat(column, " has length ", size, " but ", other, " has length ", other_size,
                   ", so row ", rows_before + std::min(size, other_size) + 1,
                   " is incomplete; a message's columns must have equal lengths"));
}

absl::Status CheckKnown(const pb::Message& options) {
  const pb::UnknownFieldSet& unknown = options.GetReflection()->GetUnknownFields(options);
  if (unknown.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("options has the field number ", unknown.field(0).number(),
                   ", which this server does not know; upgrade the server"));
}

absl::Status CheckSameModel(const std::string& first, const std::string& later) {
  if (later.empty() || later == first) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("model is ", core::Quoted(later),
                                                 " in a later message, but ", core::Quoted(first),
                                                 " in the first; a stream has one model"));
}

absl::Status CheckSameOptions(const pb::Message& first, const pb::Message& later) {
  if (later.ByteSizeLong() == 0 || later.SerializeAsString() == first.SerializeAsString()) {
    return absl::OkStatus();
  }
  DRAPE_RETURN_IF_ERROR(CheckKnown(later));
  pb::util::DefaultFieldComparator comparator;
  comparator.set_treat_nan_as_equal(true);
  pb::util::MessageDifferencer differencer;
  differencer.set_field_comparator(&comparator);
  std::vector<const pb::FieldDescriptor*> given;
  later.GetReflection()->ListFields(later, &given);
  for (const pb::FieldDescriptor* field : given) {
    if (differencer.CompareWithFields(first, later, {field}, {field})) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "`", field->name(),
        "` in a later message contradicts the first; a stream has one set of options"));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::int64_t> ParsedBytes(const pb::Descriptor& type,
                                         pb::io::ZeroCopyInputStream& bytes, int size) {
  pb::io::CodedInputStream in(&bytes);
  in.PushLimit(size);
  std::int64_t total = kMessageBytes;
  if (!AddParsedBytes(type, in, total)) return MalformedRequest(type);
  return total;
}

absl::Status MalformedRequest(const pb::Descriptor& type) {
  return absl::InvalidArgumentError(absl::StrCat("a message is not a valid ", type.full_name()));
}

}  // namespace drape::server
