// What the requests of several RPCs have in common.

#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "drape/samples.h"
#include "drape/v1/columns.pb.h"

namespace drape::server {

inline std::span<const double> View(const google::protobuf::RepeatedField<double>& column) {
  return {column.data(), static_cast<std::size_t>(column.size())};
}

PointsView View(const v1::Points& points);

// Which columns are not empty, such as "lon, lat".
std::string ColumnNames(const PointsView& points);

// Requires the columns that are not empty to have one length. `what` is such as "points", and
// `rows_before` counts the rows of the stream's earlier messages.
absl::Status CheckLengths(const PointsView& points, const char* what, std::int64_t rows_before);

// The error for a column of `size` entries beside `other`, which has `other_size`.
absl::Status UnequalLengths(const std::string& column, std::size_t size, const std::string& other,
                            std::size_t other_size, std::int64_t rows_before);

// Refuses options that this release does not know, since they would be ignored.
absl::Status CheckKnown(const google::protobuf::Message& options);

// Requires a later message's name and options to be absent, or those of the stream's first.
absl::Status CheckSameModel(const std::string& first, const std::string& later);
absl::Status CheckSameOptions(const google::protobuf::Message& first,
                              const google::protobuf::Message& later);

// Clears a request but keeps the room in its columns of points, for the next one to be read into.
template <typename Request>
void Recycle(Request& request) {
  v1::Points* points = request.release_points();
  request.Clear();
  if (points != nullptr) points->Clear();
  request.set_allocated_points(points);
}

// An upper bound on the memory that a message of this type takes once parsed, which may be a
// hundred times its length. It reads only the tags. Fails as kInvalidArgument on malformed bytes.
absl::StatusOr<std::int64_t> ParsedBytes(const google::protobuf::Descriptor& type,
                                         google::protobuf::io::ZeroCopyInputStream& bytes,
                                         int size);

absl::Status MalformedRequest(const google::protobuf::Descriptor& type);

}  // namespace drape::server
