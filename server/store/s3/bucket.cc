#include "server/store/s3/bucket.h"

#include <pugixml.hpp>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "core/base/status.h"
#include "server/base/text.h"
#include "server/store/s3/backoff.h"

namespace drape::server::s3 {
namespace {

constexpr std::chrono::seconds kRetryPatience(5);

constexpr int kNotFound = 404, kConflict = 409, kPreconditionFailed = 412, kBadRange = 416;

std::string Unquoted(absl::string_view etag) {
  return std::string(absl::StripSuffix(absl::StripPrefix(etag, "\""), "\""));
}

// Only the error's name is ever passed on: the rest of the document may repeat a key.
std::string ErrorName(const Request& request, const Reply& reply) {
  // Joining an upload's parts can fail after "200 OK" has been sent.
  if (reply.code / 100 == 2 && request.method != "POST") return "";
  pugi::xml_document document;
  document.load_buffer(reply.body.data(), reply.body.size());
  return Shorten(document.child("Error").child_value("Code"), 64);
}

std::string Remedy(const Outcome& outcome) {
  const std::string& error = outcome.error;
  const std::string region = outcome.reply.Header("x-amz-bucket-region");
  if (error == "RequestTimeTooSkewed") return "set this machine's clock";
  if (error == "ExpiredToken") return "renew the keys";
  if (error == "AccessDenied") {
    return "the keys need s3:ListBucket, s3:GetObject, s3:PutObject, s3:DeleteObject and "
           "s3:AbortMultipartUpload";
  }
  if (outcome.reply.code == 403 || error == "InvalidToken") return "check the keys";
  if (!region.empty()) return "set AWS_REGION to " + core::Quoted(region);
  return "check AWS_REGION and AWS_ENDPOINT_URL, and that the server speaks S3";
}

// Whether the same request may fare better soon.
bool MayPass(const Request& request, const Outcome& outcome) {
  const int code = outcome.reply.code;
  if (code == 0) return !outcome.reply.untrusted;
  // After a conflict, an upload in parts must start again.
  if (code == kConflict) return request.method != "POST";
  return (code >= 500 && code != 501) || code == 408 || code == 429 ||
         outcome.error == "RequestTimeout" || outcome.error == "InternalError" ||
         outcome.error == "SlowDown" || outcome.error == "ServiceUnavailable";
}

absl::Status StatusOf(const Request& request, const Outcome& outcome) {
  const Reply& reply = outcome.reply;
  const std::string& error = outcome.error;
  if (reply.code / 100 == 2 && error.empty()) return absl::OkStatus();
  if (reply.code == 0) {
    return absl::UnavailableError(absl::StrCat(
        "cannot reach the object store: ", reply.failure,
        reply.untrusted ? "; name its authority in AWS_CA_BUNDLE, or install ca-certificates"
                        : "; check that it runs, and try again"));
  }
  const std::string answer =
      absl::StrCat("the object store answered ", reply.code, error.empty() ? "" : " ", error);
  if (MayPass(request, outcome)) return absl::UnavailableError(answer + "; try again");
  if (reply.code == kPreconditionFailed || reply.code == kConflict || error == "NoSuchUpload" ||
      error == "PreconditionFailed" || error == "ConditionalRequestConflict") {
    return absl::AbortedError(answer);
  }
  // No other 404 shows that a model is gone: it may come from a proxy, or a store that is starting.
  if (error == "NoSuchKey" && request.file) return absl::NotFoundError(answer);
  if (reply.code == kNotFound) {
    return absl::UnavailableError(answer + "; check that the bucket exists, and AWS_ENDPOINT_URL");
  }
  return absl::FailedPreconditionError(absl::StrCat(answer, "; ", Remedy(outcome)));
}

Outcome Judge(const Request& request, Reply reply) {
  Outcome outcome{.error = ErrorName(request, reply), .reply = std::move(reply)};
  outcome.status = StatusOf(request, outcome);
  const int code = outcome.reply.code;
  const bool turned_away = (code >= 300 && code < 500) || outcome.error == "SlowDown";
  outcome.in_doubt = outcome.reply.send_count > (turned_away ? 1 : 0);
  return outcome;
}

double AgeIn(const Reply& reply, absl::Time modified) {
  return absl::ToDoubleSeconds(reply.TimeIn("date").value_or(absl::Now()) - modified);
}

std::string Range(std::int64_t offset, std::int64_t size) {
  return absl::StrCat("Range: bytes=", offset, "-", offset + size - 1);
}

}  // namespace

std::string Condition(const std::string& etag) {
  return etag.empty() ? "If-None-Match: *" : absl::StrCat("If-Match: \"", etag, "\"");
}

absl::StatusOr<std::string> EtagOf(const Reply& reply) {
  std::string etag = Unquoted(reply.Header("etag"));
  if (etag.empty()) return OddReply("has no ETag");
  return etag;
}

absl::Status OddReply(const std::string& fault) {
  return absl::UnavailableError(absl::StrCat("the object store's reply ", fault,
                                             "; check that AWS_ENDPOINT_URL is an S3 server"));
}

Outcome Bucket::Send(const Request& request) const {
  bool in_doubt = false;
  for (Backoff backoff(kRetryPatience);;) {
    const Keys keys = CurrentKeys();
    Outcome outcome = Judge(request, http_.Send(request, keys));
    in_doubt = in_doubt || outcome.in_doubt;
    outcome.in_doubt = in_doubt;
    const bool again =
        absl::IsFailedPrecondition(outcome.status) ? ReplaceKeys(keys) : MayPass(request, outcome);
    if (!again || !backoff.Wait()) return outcome;
  }
}

Outcome Bucket::SendOnce(const Request& request) const {
  return Judge(request, http_.Send(request, CurrentKeys()));
}

absl::StatusOr<Object> Bucket::Find(const std::string& file, std::int64_t head_size) const {
  // Not HEAD, whose errors have no names.
  Outcome got = Send({.method = "GET", .file = file, .headers = {Range(0, head_size)}});
  if (got.reply.code == kBadRange) got = Send({.method = "GET", .file = file});  // It is empty.
  DRAPE_RETURN_IF_ERROR(got.status);
  const Reply& reply = got.reply;
  DRAPE_ASSIGN_OR_RETURN(etag, EtagOf(reply));
  const std::optional<absl::Time> modified = reply.TimeIn("last-modified");
  if (!modified) return OddReply("has no Last-Modified");
  Object object{.file = file,
                .etag = etag,
                .size = std::ssize(reply.body),
                .age_seconds = AgeIn(reply, *modified),
                .replaced = reply.Header(kReplacedHeader),
                .head = reply.body};
  const std::string range = reply.Header("content-range");
  if (reply.code == 206 && !absl::SimpleAtoi(range.substr(range.find('/') + 1), &object.size)) {
    return OddReply("has no size");
  }
  return object;
}

absl::StatusOr<std::string> Bucket::Read(const Object& object, std::int64_t offset,
                                         std::int64_t size) const {
  Outcome got =
      SendIf({.method = "GET", .file = object.file, .headers = {Range(offset, size)}}, object.etag);
  if (got.reply.code == kBadRange) return absl::AbortedError("a shorter object has its name");
  DRAPE_RETURN_IF_ERROR(got.status);
  DRAPE_ASSIGN_OR_RETURN(etag, EtagOf(got.reply));
  if (etag != object.etag) return absl::AbortedError("another object has its name");
  if (std::ssize(got.reply.body) != size) return OddReply("is not the range that was asked for");
  return std::move(got.reply.body);
}

Outcome Bucket::Put(const std::string& file, std::string_view bytes,
                    const std::string& etag) const {
  return SendIf({.method = "PUT", .file = file, .body = bytes}, etag);
}

Outcome Bucket::Delete(const std::string& file, const std::string& etag) const {
  return SendIf({.method = "DELETE", .file = file}, etag);
}

Outcome Bucket::SendIf(Request request, const std::string& etag) const {
  request.headers.push_back(Condition(etag));
  Outcome outcome = Send(request);
  if (absl::IsNotFound(outcome.status)) outcome.status = absl::AbortedError("the object is gone");
  return outcome;
}

absl::Status Bucket::List(const std::string& folder,
                          const std::function<void(const Object&)>& visit) const {
  const std::string& prefix = http_.settings().prefix;
  Request request{.method = "GET",
                  .query = {{"delimiter", "/"}, {"list-type", "2"}, {"prefix", prefix + folder}}};
  while (true) {
    const Outcome got = Send(request);
    DRAPE_RETURN_IF_ERROR(got.status);
    pugi::xml_document document;
    const bool whole = document.load_buffer(got.reply.body.data(), got.reply.body.size());
    const pugi::xml_node page = document.child("ListBucketResult");
    if (!whole || !page) return OddReply("is not a listing");
    for (const pugi::xml_node entry : page.children("Contents")) {
      absl::Time modified;
      if (!absl::ParseTime(absl::RFC3339_full, entry.child_value("LastModified"), &modified,
                           nullptr)) {
        return OddReply("lists an object without its time");
      }
      visit({.file = std::string(absl::StripPrefix(entry.child_value("Key"), prefix)),
             .etag = Unquoted(entry.child_value("ETag")),
             .size = entry.child("Size").text().as_llong(),
             .age_seconds = AgeIn(got.reply, modified)});
    }
    // A page may be short, or even empty, and not the last.
    if (!page.child("IsTruncated").text().as_bool()) return absl::OkStatus();
    const std::string token = page.child_value("NextContinuationToken");
    if (token.empty() || std::exchange(request.query["continuation-token"], token) == token) {
      return OddReply("is part of a listing, with no way to the rest");
    }
  }
}

Keys Bucket::CurrentKeys() const {
  const std::lock_guard lock(mutex_);
  return keys_;
}

bool Bucket::ReplaceKeys(const Keys& refused) const {
  const absl::StatusOr<Keys> read = Keys::Read(environment_);
  const std::lock_guard lock(mutex_);
  if (read.ok()) keys_ = *read;
  return keys_ != refused;
}

}  // namespace drape::server::s3
