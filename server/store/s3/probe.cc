#include "server/store/s3/probe.h"

#include <span>
#include <string>

#include "core/base/status.h"
#include "server/store/layout.h"
#include "server/store/s3/upload.h"

namespace drape::server::s3 {
namespace {

constexpr char kWrongEtag[] = "0123456789abcdef0123456789abcdef";

absl::Status NotHonoured(const char* condition) {
  return absl::FailedPreconditionError(
      absl::StrCat("the object store does not honour ", condition,
                   ", so replicas could undo each other's fits; use a server or a release that has "
                   "conditional writes and deletes, or --data-dir"));
}

absl::Status MustBeRefused(const Outcome& outcome, const char* condition) {
  if (absl::IsAborted(outcome.status)) return absl::OkStatus();
  return outcome.status.ok() || outcome.reply.code == 501 ? NotHonoured(condition) : outcome.status;
}

// A change whose reply was lost is refused when it is repeated, so that refusal proves nothing.
absl::Status MustBeAccepted(const Outcome& outcome, const char* condition) {
  if (absl::IsAborted(outcome.status) && outcome.in_doubt) return absl::OkStatus();
  if (absl::IsAborted(outcome.status) || outcome.reply.code == 501) return NotHonoured(condition);
  return outcome.status;
}

absl::Status Probe(const Bucket& bucket, const std::string& file) {
  constexpr char kIfAbsent[] = "If-None-Match on PUT", kIfSame[] = "If-Match on PUT";
  const Outcome first = bucket.Put(file, "first", "");
  if (first.error == "AccessDenied") return absl::PermissionDeniedError(first.status.message());
  DRAPE_RETURN_IF_ERROR(MustBeAccepted(first, kIfAbsent));
  DRAPE_RETURN_IF_ERROR(MustBeRefused(bucket.Put(file, "second", ""), kIfAbsent));
  DRAPE_RETURN_IF_ERROR(MustBeRefused(bucket.Put(file, "third", kWrongEtag), kIfSame));
  DRAPE_RETURN_IF_ERROR(MustBeRefused(bucket.Delete(file, kWrongEtag), "If-Match on DELETE"));
  {
    Upload upload(bucket, file, std::ssize(file), {}, /*in_parts=*/true);
    DRAPE_RETURN_IF_ERROR(upload.Append(std::as_bytes(std::span(file))));
    DRAPE_RETURN_IF_ERROR(
        MustBeRefused(upload.Commit(kWrongEtag), "If-Match on a multipart upload"));
  }
  DRAPE_ASSIGN_OR_RETURN(object, bucket.Find(file, 1));
  return MustBeAccepted(bucket.Put(file, "last", object.etag), kIfSame);
}

}  // namespace

absl::Status ProbeConditions(const Bucket& bucket) {
  const std::string file = kProbePrefix + RandomTag();
  absl::Status status = Probe(bucket, file);
  bucket.SendOnce({.method = "DELETE", .file = file});
  return status;
}

}  // namespace drape::server::s3
