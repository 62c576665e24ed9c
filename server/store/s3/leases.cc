#include "server/store/s3/leases.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "server/store/model_name.h"

namespace drape::server::s3 {
namespace {

constexpr char kFolder[] = ".leases/";

double RenewalPeriod(double lease_seconds) { return std::max(1.0, lease_seconds / 10); }

// The last second is for the store's times, which are whole seconds.
bool HasRunOut(double lease_seconds, double age_seconds) {
  return age_seconds > lease_seconds + RenewalPeriod(lease_seconds) + 1;
}

std::string Marker(const std::string& name, const FileHeader& header) {
  const auto seconds = static_cast<std::int64_t>(std::ceil(std::min(header.lease_seconds, 1e15)));
  return absl::StrCat(kFolder, name, "~", header.version, "~", seconds);
}

}  // namespace

absl::Status Leases::Start(const std::string& name, const FileHeader& header) const {
  if (header.lease_seconds == 0) return absl::OkStatus();
  const std::string marker = Marker(name, header);
  const Clock::time_point start = Clock::now();
  absl::Status status = bucket_.Send({.method = "PUT", .file = marker, .body = "\n"}).status;
  const std::lock_guard lock(mutex_);
  renewals_[marker] = {start, header.lease_seconds, status.ok()};
  return status;
}

void Leases::Renew(const std::string& name, const FileHeader& header) const {
  if (header.lease_seconds == 0) return;
  {
    const std::lock_guard lock(mutex_);
    Renewal& last = renewals_[Marker(name, header)];
    const double pause = last.written ? RenewalPeriod(header.lease_seconds) : 1;
    if (last.lease_seconds > 0 && last.age_seconds() < pause) return;
    last = {Clock::now(), header.lease_seconds};  // So that other calls leave it to this one.
  }
  Start(name, header).IgnoreError();
}

void Leases::End(const std::string& name, const FileHeader& header) const {
  if (header.lease_seconds > 0)
    bucket_.SendOnce({.method = "DELETE", .file = Marker(name, header)});
}

absl::StatusOr<bool> Leases::Expired(const std::string& name, const FileHeader& header,
                                     double object_age_seconds) const {
  const double lease = header.lease_seconds;
  if (lease == 0 || !HasRunOut(lease, object_age_seconds)) return false;
  const std::string marker = Marker(name, header);
  {
    const std::lock_guard lock(mutex_);
    const auto last = renewals_.find(marker);
    if (last != renewals_.end() && last->second.written && last->second.age_seconds() < lease) {
      return false;
    }
  }
  const absl::StatusOr<Object> object = bucket_.Find(marker, 1);
  if (absl::IsNotFound(object.status())) return true;
  DRAPE_RETURN_IF_ERROR(object.status());
  return HasRunOut(lease, object->age_seconds);
}

absl::Status Leases::Sweep(
    const std::function<absl::StatusOr<std::int64_t>(const std::string& name)>& version_of) const {
  {
    const std::lock_guard lock(mutex_);
    std::erase_if(renewals_, [](const auto& it) {
      return HasRunOut(it.second.lease_seconds, it.second.age_seconds());
    });
  }
  std::vector<Object> markers;
  DRAPE_RETURN_IF_ERROR(bucket_.List(kFolder, [&](const Object& it) { markers.push_back(it); }));
  for (const Object& marker : markers) {
    const std::vector<std::string> parts =
        absl::StrSplit(absl::StripPrefix(marker.file, kFolder), '~');
    std::int64_t version = 0;
    double lease = 0;
    if (parts.size() != 3 || !CheckModelName(parts[0]).ok() ||
        !absl::SimpleAtoi(parts[1], &version) || !absl::SimpleAtod(parts[2], &lease) ||
        !HasRunOut(lease, marker.age_seconds)) {
      continue;
    }
    DRAPE_ASSIGN_OR_RETURN(current, version_of(parts[0]));
    if (current != version) bucket_.SendOnce({.method = "DELETE", .file = marker.file});
  }
  return absl::OkStatus();
}

}  // namespace drape::server::s3
