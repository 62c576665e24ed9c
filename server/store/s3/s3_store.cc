// There is no lock. A writer reads what a name holds, then takes a version from the counter, and
// then writes on condition that the name still holds that object. If it doesn't, it starts again.
// No two objects are alike, so each write gets a greater version than the object that it replaces.
//
// "No object" would not do as that condition: while a slow writer sends version 5, others could
// publish version 6 and delete it. So a writer that finds no object first puts a claim there, a few
// random bytes that count as no model and that anyone may replace.

#include "server/store/s3/s3_store.h"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <optional>
#include <utility>

#include "core/base/status.h"
#include "server/base/log.h"
#include "server/base/units.h"
#include "server/store/layout.h"
#include "server/store/model_name.h"
#include "server/store/s3/backoff.h"
#include "server/store/s3/leases.h"
#include "server/store/s3/object_bytes.h"
#include "server/store/s3/probe.h"
#include "server/store/s3/upload.h"

namespace drape::server {
namespace s3 {
namespace {

// How long a writer goes on losing races before it gives up.
constexpr std::chrono::seconds kRacePatience(30);

// A claim or a probe of this age has outlived any writer.
constexpr double kAbandonedSeconds = 24 * 3600;

// A claim is this and a RandomTag. It is shorter than any model, so a listing tells it by its size.
constexpr std::string_view kClaimText = "drape is writing this model: ";
constexpr std::int64_t kClaimSize = kClaimText.size() + 16;

bool IsClaim(const Object& object) {
  return object.size == kClaimSize && object.head.starts_with(kClaimText);
}

absl::Status Outraced() {
  return absl::UnavailableError(
      absl::StrCat("other writers to the object store have come first for ", kRacePatience.count(),
                   " s; try again"));
}

// What a name holds.
struct Occupant {
  std::optional<Object> object;
  std::optional<std::int64_t> version;  // As for PublishConditions::Check. Absent once expired.
  std::optional<FileHeader> header;     // Absent if it can't be read.
  absl::Status fault;                   // Why it can't.

  bool vacant() const { return !version && !header; }
  std::int64_t last_version() const { return header ? header->version : 0; }
};

// Its private functions fail as kAborted where another writer came first.
class S3Store final : public Store {
 public:
  // `writable` is the error for every change, if the keys may only read.
  S3Store(std::unique_ptr<const Bucket> bucket, std::int64_t max_models, absl::Status writable)
      : bucket_(std::move(bucket)), max_models_(max_models), writable_(std::move(writable)) {}

  bool remote() const override { return true; }

  absl::StatusOr<ModelFile> Find(const std::string& name) const override {
    DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
    DRAPE_RETURN_IF_ERROR(occupant.fault);
    if (occupant.version) return Open(*occupant.object);
    // An expired model counts as gone, whether or not this works.
    if (occupant.header && writable_.ok()) Vacate(name, occupant).IgnoreError();
    return NoSuchModel(name);
  }

  absl::StatusOr<std::vector<std::string>> Names() const override {
    std::vector<std::string> names;
    DRAPE_RETURN_IF_ERROR(bucket_->List("", [&](const Object& object) {
      const std::optional<std::string> name = ModelOfFile(object.file);
      if (name && object.size != kClaimSize) names.push_back(*name);
    }));
    std::sort(names.begin(), names.end());
    return names;
  }

  absl::Status Admit(const std::string& name, const PublishConditions& conditions) const override {
    return Admitted(name, conditions).status();
  }

  absl::StatusOr<FileHeader> Put(const std::string& name, const PublishConditions& conditions,
                                 const SaveSections& save) const override {
    // An upload starts with the header, so a first pass only measures the sections.
    ModelFileWriter measured([](std::int64_t, auto) { return absl::OkStatus(); });
    DRAPE_RETURN_IF_ERROR(save(measured));
    DRAPE_RETURN_IF_ERROR(measured.WriteTable());
    Backoff backoff(kRacePatience);
    do {
      DRAPE_ASSIGN_OR_RETURN(occupant, Admitted(name, conditions));
      absl::StatusOr<FileHeader> header = Replace(name, occupant, conditions, measured, save);
      if (!absl::IsAborted(header.status())) return header;
    } while (backoff.Wait());
    return Outraced();
  }

  absl::Status Remove(const std::string& name) const override {
    DRAPE_RETURN_IF_ERROR(writable_);
    Backoff backoff(kRacePatience);
    do {
      DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
      if (!occupant.version) return NoSuchModel(name);
      if (absl::Status status = Vacate(name, occupant); !absl::IsAborted(status)) return status;
    } while (backoff.Wait());
    return Outraced();
  }

  void RenewLease(const std::string& name, const FileHeader& header) const override {
    if (writable_.ok()) leases_.Renew(name, header);
  }

  absl::Status Sweep() const override {
    if (!writable_.ok()) return absl::OkStatus();
    DRAPE_RETURN_IF_ERROR(
        leases_.Sweep([&](const std::string& name) -> absl::StatusOr<std::int64_t> {
          const absl::StatusOr<ModelFile> file = Find(name);
          if (file.ok()) return file->header().version;
          if (absl::IsNotFound(file.status()) || IsBadFile(file.status())) return 0;
          return file.status();
        }));
    return bucket_->List("", [&](const Object& listed) {
      if (listed.age_seconds < kAbandonedSeconds) return;
      if (listed.file.starts_with(kProbePrefix)) bucket_->Delete(listed.file, listed.etag);
      if (listed.size != kClaimSize || !ModelOfFile(listed.file)) return;
      const absl::StatusOr<Object> object = bucket_->Find(listed.file, kClaimSize);
      if (object.ok() && IsClaim(*object)) bucket_->Delete(listed.file, listed.etag);
    });
  }

 private:
  absl::StatusOr<ModelFile> Open(const Object& object) const {
    return ModelFile::Open(std::make_unique<ObjectBytes>(*bucket_, object), object.file);
  }

  absl::StatusOr<Occupant> Examine(const std::string& name) const {
    const absl::StatusOr<Object> object = bucket_->Find(FileOfModel(name), sizeof(FileHeader));
    if (absl::IsNotFound(object.status())) return Occupant{};
    DRAPE_RETURN_IF_ERROR(object.status());
    if (IsClaim(*object)) return Occupant{.object = *object};
    const absl::StatusOr<ModelFile> file = Open(*object);
    if (IsBadFile(file.status())) {
      return Occupant{.object = *object, .version = 0, .fault = file.status()};
    }
    DRAPE_RETURN_IF_ERROR(file.status());
    Occupant occupant{.object = *object, .header = file->header()};
    DRAPE_ASSIGN_OR_RETURN(expired, leases_.Expired(name, file->header(), object->age_seconds));
    if (!expired) occupant.version = file->header().version;
    return occupant;
  }

  // What the name holds, if the conditions allow a model in its place.
  absl::StatusOr<Occupant> Admitted(const std::string& name,
                                    const PublishConditions& conditions) const {
    DRAPE_RETURN_IF_ERROR(writable_);
    DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
    DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
    if (occupant.vacant()) {
      DRAPE_ASSIGN_OR_RETURN(names, Names());
      DRAPE_RETURN_IF_ERROR(CheckModelCount(std::ssize(names), max_models_));
    }
    return occupant;
  }

  // The ETag of a new claim.
  absl::StatusOr<std::string> Claim(const std::string& name) const {
    const Outcome put = bucket_->Put(FileOfModel(name), std::string(kClaimText) + RandomTag(), "");
    DRAPE_RETURN_IF_ERROR(put.status);
    return EtagOf(put.reply);
  }

  absl::StatusOr<FileHeader> Replace(const std::string& name, const Occupant& occupant,
                                     const PublishConditions& conditions,
                                     const ModelFileWriter& measured,
                                     const SaveSections& save) const {
    DRAPE_RETURN_IF_ERROR(KeepIfBad(name, occupant));
    DRAPE_ASSIGN_OR_RETURN(etag, occupant.object ? occupant.object->etag : Claim(name));
    DRAPE_ASSIGN_OR_RETURN(version, RaiseCounter(occupant.last_version(), /*step=*/1));
    const FileHeader header = measured.Header(version, conditions.lease_seconds);

    Upload upload(*bucket_, FileOfModel(name), measured.file_size(),
                  {absl::StrCat(kReplacedHeader, ": ", etag)});
    DRAPE_RETURN_IF_ERROR(upload.Append(std::as_bytes(std::span(&header, 1))));
    ModelFileWriter writer([&](std::int64_t, auto bytes) { return upload.Append(bytes); });
    DRAPE_RETURN_IF_ERROR(save(writer));
    DRAPE_RETURN_IF_ERROR(writer.WriteTable());
    if (writer.Header(version, conditions.lease_seconds) != header) {
      return absl::InternalError("the model changed while it was being stored");
    }
    DRAPE_RETURN_IF_ERROR(leases_.Start(name, header));
    // The client may have left meanwhile.
    DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
    DRAPE_RETURN_IF_ERROR(Settle(upload.Commit(etag), name, etag, header));
    return header;
  }

  absl::Status Vacate(const std::string& name, const Occupant& occupant) const {
    DRAPE_RETURN_IF_ERROR(KeepIfBad(name, occupant));
    // A file that was copied in may be ahead of the counter.
    DRAPE_RETURN_IF_ERROR(RaiseCounter(occupant.last_version(), /*step=*/0).status());
    const Object& object = *occupant.object;
    DRAPE_RETURN_IF_ERROR(
        Settle(bucket_->Delete(object.file, object.etag), name, object.etag, std::nullopt));
    if (occupant.header) leases_.End(name, *occupant.header);
    return absl::OkStatus();
  }

  // Finds out what came of a change from the object `etag` to the file `header`, or to none.
  absl::Status Settle(const Outcome& outcome, const std::string& name, const std::string& etag,
                      const std::optional<FileHeader>& header) const {
    if (outcome.status.ok() || !outcome.in_doubt) return outcome.status;
    if (const absl::StatusOr<Occupant> now = Examine(name); now.ok()) {
      if (header ? now->header == header : now->vacant()) return absl::OkStatus();
      // Only one change can follow an object, so if that was another's, this one never will.
      if (now->object && now->object->replaced == etag)
        return absl::AbortedError("it was replaced");
    }
    return absl::UnknownError(absl::StrCat(
        "the change may or may not have been stored, so check the model's version or repeat it: ",
        outcome.status.message()));
  }

  // Copies a bad file to another name. An object that drape itself sent is not read again: the
  // store checked it on arrival, and guards it since.
  absl::Status KeepIfBad(const std::string& name, const Occupant& occupant) const {
    if (occupant.vacant()) return absl::OkStatus();
    const Object& object = *occupant.object;
    if (occupant.header) {
      if (!object.replaced.empty()) return absl::OkStatus();
      DRAPE_ASSIGN_OR_RETURN(file, Open(object));
      if (absl::Status status = file.Verify(); !IsBadFile(status)) return status;
    }
    // Named for its content, so that a second try makes no second copy.
    const std::uint64_t tag = Checksum(std::as_bytes(std::span(object.etag)));
    const std::string kept = KeptFile(name, absl::StrCat(absl::Hex(tag, absl::kZeroPad16)));
    if (absl::Status found = bucket_->Find(kept, 1).status(); !absl::IsNotFound(found))
      return found;
    DRAPE_RETURN_IF_ERROR(Copy(object, kept));
    Log(LogLevel::kWarning, "set an unreadable file aside", {{"model", name}, {"file", kept}});
    return absl::OkStatus();
  }

  // Through this server, since S3's own copy stops at 5 GB.
  absl::Status Copy(const Object& object, const std::string& file) const {
    ObjectBytes from(*bucket_, object);
    Upload to(*bucket_, file, object.size);
    std::vector<std::byte> buffer(kMiB);
    for (std::int64_t done = 0; done < object.size; done += kMiB) {
      const std::span piece(buffer.data(), std::min(kMiB, object.size - done));
      DRAPE_RETURN_IF_ERROR(from.Read(done, piece));
      DRAPE_RETURN_IF_ERROR(to.Append(piece));
    }
    return to.Commit("").status;
  }

  // Sets the counter to `step` more than the greater of itself and `least`, and gives that.
  absl::StatusOr<std::int64_t> RaiseCounter(std::int64_t least, int step) const {
    // This server's own writers take turns, rather than race.
    const std::unique_lock turn(counter_mutex_, std::chrono::system_clock::now() + kRacePatience);
    if (!turn) return Outraced();
    const absl::StatusOr<Object> object = bucket_->Find(kCounterFile, sizeof(Counter));
    if (!absl::IsNotFound(object.status())) DRAPE_RETURN_IF_ERROR(object.status());
    Counter counter;
    if (object.ok() && object->head.size() == sizeof counter) {
      std::memcpy(&counter, object->head.data(), sizeof counter);
    }
    DRAPE_ASSIGN_OR_RETURN(last, counter.intact() ? counter.version : GreatestVersion());
    const Counter next = Counter::Of(std::max(last, least) + step);
    if (counter.intact() && next.version == counter.version) return next.version;
    // A write that is in doubt fails, and at worst leaves a version unused.
    DRAPE_RETURN_IF_ERROR(bucket_
                              ->Put(kCounterFile,
                                    {reinterpret_cast<const char*>(&next), sizeof next},
                                    object.ok() ? object->etag : "")
                              .status);
    return next.version;
  }

  absl::StatusOr<std::int64_t> GreatestVersion() const {
    DRAPE_ASSIGN_OR_RETURN(names, Names());
    std::int64_t greatest = 0;
    for (const std::string& name : names) {
      DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
      greatest = std::max(greatest, occupant.last_version());
    }
    return greatest;
  }

  const std::unique_ptr<const Bucket> bucket_;
  const std::int64_t max_models_;
  const absl::Status writable_;
  const Leases leases_{*bucket_};
  mutable std::timed_mutex counter_mutex_;
};

}  // namespace
}  // namespace s3

absl::StatusOr<std::unique_ptr<const Store>> OpenS3Store(const std::string& url,
                                                         std::int64_t max_models) {
  DRAPE_ASSIGN_OR_RETURN(settings, s3::Settings::Read(url, s3::ProcessVariable));
  DRAPE_ASSIGN_OR_RETURN(keys, s3::Keys::Read(s3::ProcessVariable));
  auto bucket = std::make_unique<const s3::Bucket>(settings, keys, s3::ProcessVariable);
  // This comes first, since some servers make a missing bucket at its first write.
  DRAPE_RETURN_IF_ERROR(bucket->List("", [](const s3::Object&) {}));
  absl::Status writable = s3::ProbeConditions(*bucket);
  if (absl::IsPermissionDenied(writable)) {
    Log(LogLevel::kWarning,
        "the keys may not write to --store, so this server only answers queries");
    writable = absl::FailedPreconditionError(
        "this server's keys may not write to --store; use another server, or restart it with keys "
        "that may");
  } else {
    DRAPE_RETURN_IF_ERROR(writable);
  }
  return std::make_unique<s3::S3Store>(std::move(bucket), max_models, std::move(writable));
}

}  // namespace drape::server
