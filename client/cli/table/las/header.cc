#include "client/cli/table/las/header.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"

namespace drape::cli::las {
namespace {

// Where the header has its fields. Those from kExtendedRecordsAt on came with version 1.4.
constexpr size_t kEncodingAt = 6, kMajorAt = 24, kMinorAt = 25, kHeaderBytesAt = 94, kPointsAt = 96,
                 kRecordCountAt = 100, kFormatAt = 104, kPointBytesAt = 105, kOldCountAt = 107,
                 kScalesAt = 131, kOffsetsAt = 155, kExtendedRecordsAt = 235,
                 kExtendedCountAt = 243, kCountAt = 247;
constexpr size_t kOldHeaderBytes = 227, kNewHeaderBytes = 375;
constexpr unsigned kCompressedBits = 0xC0;  // Of the point format.

absl::Status Damaged(const std::string& how) {
  return absl::DataLossError("the LAS data is damaged or cut short: " + how);
}

// Records differ from extended ones only in the type of their length. A count that is too high is
// a common slip, so reading stops where `bytes` do.
template <class Length>
void AddRecords(std::string_view bytes, uint32_t count, std::vector<Record>& records) {
  constexpr size_t kHeadBytes = 52 + sizeof(Length), kMostRecords = 4096;
  for (; count > 0 && bytes.size() >= kHeadBytes && records.size() < kMostRecords; --count) {
    const uint64_t length = At<Length>(bytes, 20);
    if (length > bytes.size() - kHeadBytes) return;
    const std::string_view user = bytes.substr(2, 16);
    records.push_back({user.substr(0, user.find('\0')), At<uint16_t>(bytes, 18),
                       bytes.substr(kHeadBytes, length)});
    bytes.remove_prefix(kHeadBytes + length);
  }
}

}  // namespace

std::string_view Header::Find(std::string_view user, uint16_t id) const {
  const auto found =
      std::ranges::find_if(records, [&](const Record& r) { return r.user == user && r.id == id; });
  return found == records.end() ? std::string_view() : found->data;
}

absl::StatusOr<Header> ReadHeader(std::string_view file) {
  if (file.size() < kOldHeaderBytes) return Damaged("it ends within its header");
  if ((At<uint8_t>(file, kFormatAt) & kCompressedBits) != 0) {
    return absl::InvalidArgumentError(
        "it is LAZ, which is compressed LAS; get laspy with pip install 'laspy[lazrs,cli]', and "
        "unpack it with: laspy decompress FILE --output-path out.las");
  }
  const int major = At<uint8_t>(file, kMajorAt);
  Header header{.minor_version = At<uint8_t>(file, kMinorAt),
                .point_format = At<uint8_t>(file, kFormatAt),
                .point_bytes = At<uint16_t>(file, kPointBytesAt)};
  if (major != 1 || header.minor_version > 4 || header.point_format >= std::ssize(kPointBytes)) {
    return absl::InvalidArgumentError(
        absl::StrCat("it is LAS ", major, ".", header.minor_version, " with point format ",
                     header.point_format, "; save it as LAS 1.0 to 1.4, with a format up to 10"));
  }
  const bool is_new = header.minor_version == 4;
  const size_t header_bytes = At<uint16_t>(file, kHeaderBytesAt);
  const size_t points_at = At<uint32_t>(file, kPointsAt);
  if (header_bytes < (is_new ? kNewHeaderBytes : kOldHeaderBytes) || points_at < header_bytes ||
      points_at > file.size()) {
    return Damaged("its points don't start between its header and its end");
  }
  if (header.point_bytes < kPointBytes[header.point_format]) {
    return Damaged(absl::StrCat("its points have only ", header.point_bytes, " bytes"));
  }
  for (size_t axis = 0; axis < 3; ++axis) {
    header.scales[axis] = At<double>(file, kScalesAt + sizeof(double) * axis);
    header.offsets[axis] = At<double>(file, kOffsetsAt + sizeof(double) * axis);
    if (!std::isnormal(header.scales[axis]) || !std::isfinite(header.offsets[axis])) {
      return Damaged("a scale is 0, or it or an offset is not finite");
    }
  }
  header.prefers_wkt = (At<uint16_t>(file, kEncodingAt) & 0x10U) != 0;
  AddRecords<uint16_t>(file.substr(header_bytes, points_at - header_bytes),
                       At<uint32_t>(file, kRecordCountAt), header.records);

  std::string_view points = file.substr(points_at);
  uint64_t count = At<uint32_t>(file, kOldCountAt);
  if (is_new && At<uint64_t>(file, kCountAt) > 0) count = At<uint64_t>(file, kCountAt);
  if (is_new && At<uint32_t>(file, kExtendedCountAt) > 0) {
    const auto at = At<uint64_t>(file, kExtendedRecordsAt);
    if (at < points_at || at >= file.size()) return Damaged("its last records lie past its end");
    AddRecords<uint64_t>(file.substr(at), At<uint32_t>(file, kExtendedCountAt), header.records);
    points = points.substr(0, at - points_at);
  }
  if (const size_t room = points.size() / header.point_bytes; count > room) {
    return Damaged(absl::StrCat("its header counts ", count, " points, but it holds ", room));
  }
  header.points = points.substr(0, count * header.point_bytes);
  return header;
}

}  // namespace drape::cli::las
