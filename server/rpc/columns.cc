#include "server/rpc/columns.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "server/rpc/requests.h"

namespace drape::server {
namespace {

const google::protobuf::FieldDescriptor* DescriptorOf(const FieldColumn& column) {
  static const auto descriptors = [] {
    std::array<const google::protobuf::FieldDescriptor*, kFieldColumns.size()> all{};
    std::ranges::transform(kFieldColumns, all.begin(), [](const FieldColumn& each) {
      return v1::Field::descriptor()->FindFieldByName(each.name);
    });
    return all;
  }();
  return descriptors[&column - kFieldColumns.data()];
}

}  // namespace

core::Columns FrameOf(const PointsView& points) {
  if (!points.lon.empty()) return core::Columns::kLonLat;
  return points.z.empty() ? core::Columns::kXY : core::Columns::kXYZ;
}

std::string FieldNames(const FitReport& report) {
  return absl::StrJoin(report.fields, ", ", [](std::string* out, const FieldReport& field) {
    *out += core::Quoted(field.name);
  });
}

// What protobuf offers in place of these two gives no pointer to the numbers.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

std::span<const double> View(const v1::Field& field, const FieldColumn& column) {
  return View(v1::Field::GetReflection()->GetRepeatedField<double>(field, DescriptorOf(column)));
}

google::protobuf::RepeatedField<double>& Mutable(v1::Field& field, const FieldColumn& column) {
  return *v1::Field::GetReflection()->MutableRepeatedField<double>(&field, DescriptorOf(column));
}

#pragma GCC diagnostic pop

}  // namespace drape::server
