#include "server/store/store.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <random>
#include <system_error>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "server/base/log.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

constexpr char kModelSuffix[] = ".drape";
constexpr char kLockFile[] = ".lock";
constexpr char kCounterFile[] = ".version";
constexpr char kDraftPrefix[] = ".draft-";

// A writer holds the lock for a few syncs. One that holds it this long is stuck.
constexpr std::chrono::seconds kLockPatience(30);

// The last version that was given out.
struct Counter {
  std::int64_t version = 0;
  std::uint64_t checksum = 0;
};

std::uint64_t VersionChecksum(std::int64_t version) {
  return Checksum(std::as_bytes(std::span(&version, 1)));
}

std::string RandomTag() {
  std::random_device random;
  return absl::StrCat(absl::Hex(random(), absl::kZeroPad8), absl::Hex(random(), absl::kZeroPad8));
}

// Makes the folder and its parents, each synced into the one above.
absl::Status MakeFolder(const std::filesystem::path& folder, Disk& disk) {
  std::error_code error;
  if (std::filesystem::is_directory(folder, error)) return absl::OkStatus();
  DRAPE_RETURN_IF_ERROR(MakeFolder(folder.parent_path(), disk));
  std::filesystem::create_directory(folder, error);
  if (error) {
    return absl::FailedPreconditionError(
        absl::StrCat("cannot make the folder ", folder.string(), ": ", error.message()));
  }
  DRAPE_ASSIGN_OR_RETURN(parent, File::Open(folder.parent_path(), O_RDONLY | O_DIRECTORY));
  return disk.Sync(parent);
}

}  // namespace

// A new file, which is removed unless it is published. Its own lock shows that its writer lives.
class Store::Draft {
 public:
  // Needs the folder's lock, so that nobody takes the file for abandoned before it is locked.
  static absl::StatusOr<std::unique_ptr<Draft>> Create(const Store& store) {
    std::string path = store.Path(kDraftPrefix + RandomTag());
    DRAPE_ASSIGN_OR_RETURN(file, File::Open(path, O_RDWR | O_CREAT | O_EXCL));
    auto draft = std::make_unique<Draft>(*store.disk_, std::move(path), std::move(file));
    DRAPE_RETURN_IF_ERROR(draft->file_.TryLock().status());
    return draft;
  }

  Draft(Disk& disk, std::string path, File file)
      : disk_(disk), path_(std::move(path)), file_(std::move(file)) {}

  ~Draft() {
    if (!published_) disk_.Remove(path_).IgnoreError();  // RemoveAbandonedDrafts tries again.
  }

  const File& file() const { return file_; }

  absl::Status PublishAs(const std::string& path) {
    DRAPE_RETURN_IF_ERROR(disk_.Rename(path_, path));
    published_ = true;
    return absl::OkStatus();
  }

 private:
  Disk& disk_;
  std::string path_;
  File file_;
  bool published_ = false;
};

absl::StatusOr<Store> Store::Open(const std::string& folder, std::int64_t max_models,
                                  std::shared_ptr<Disk> disk) {
  const std::filesystem::path path = std::filesystem::absolute(folder);
  DRAPE_RETURN_IF_ERROR(MakeFolder(path, *disk));
  // A read-only mount is a choice, for a replica that only answers queries.
  if (access(path.c_str(), R_OK | W_OK | X_OK) != 0 && errno != EROFS) return DiskError("write");
  return Store(path, max_models, std::move(disk));
}

absl::StatusOr<ModelFile> Store::Find(const std::string& name) const {
  DRAPE_ASSIGN_OR_RETURN(file, OpenFile(name));
  if (!file.expired()) return std::move(file);
  RemoveIfExpired(name).IgnoreError();  // It counts as gone all the same.
  return NoSuchModel(name);
}

absl::StatusOr<std::vector<std::string>> Store::Names() const {
  DRAPE_ASSIGN_OR_RETURN(files, List());
  std::vector<std::string> names;
  for (absl::string_view file : files) {
    if (absl::ConsumeSuffix(&file, kModelSuffix) && CheckModelName(std::string(file)).ok()) {
      names.emplace_back(file);
    }
  }
  std::sort(names.begin(), names.end());
  return names;
}

absl::Status Store::Admit(const std::string& name, const PublishConditions& conditions) const {
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
  return Admit(name, conditions, occupant);
}

absl::StatusOr<FileHeader> Store::Put(
    const std::string& name, const PublishConditions& conditions,
    const std::function<absl::Status(SectionWriter&)>& save) const {
  std::unique_ptr<Draft> draft;
  {
    const absl::StatusOr<File> lock = Lock();
    DRAPE_RETURN_IF_ERROR(lock.status());
    DRAPE_ASSIGN_OR_RETURN(created, Draft::Create(*this));
    draft = std::move(created);
  }
  ModelFileWriter writer(*disk_, draft->file());
  DRAPE_RETURN_IF_ERROR(save(writer));
  DRAPE_RETURN_IF_ERROR(writer.WriteTable());
  // The slow sync, while others may still publish.
  DRAPE_RETURN_IF_ERROR(disk_->Sync(draft->file()));
  const std::optional<FileHeader> damaged = FindDamage(name);

  const absl::StatusOr<File> lock = Lock();
  DRAPE_RETURN_IF_ERROR(lock.status());
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name, damaged));
  DRAPE_RETURN_IF_ERROR(Admit(name, conditions, occupant));
  DRAPE_ASSIGN_OR_RETURN(last_version, LastVersion(occupant));
  DRAPE_RETURN_IF_ERROR(WriteCounter(last_version + 1));
  DRAPE_ASSIGN_OR_RETURN(header, writer.WriteHeader(last_version + 1, conditions.lease_seconds));
  DRAPE_RETURN_IF_ERROR(disk_->Sync(draft->file()));
  // The client may have left meanwhile.
  DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
  if (occupant.bad) DRAPE_RETURN_IF_ERROR(SetAside(name));
  DRAPE_RETURN_IF_ERROR(draft->PublishAs(ModelPath(name)));
  DRAPE_RETURN_IF_ERROR(SyncChange());
  return header;
}

absl::Status Store::Remove(const std::string& name) const {
  const std::optional<FileHeader> damaged = FindDamage(name);
  const absl::StatusOr<File> lock = Lock();
  DRAPE_RETURN_IF_ERROR(lock.status());
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name, damaged));
  if (occupant.version) return Vacate(name, occupant);
  // An earlier Remove may have failed at its last sync, and "not found" must last too.
  DRAPE_RETURN_IF_ERROR(SyncFolder());
  return NoSuchModel(name);
}

absl::Status Store::RemoveAbandonedDrafts() const {
  DRAPE_ASSIGN_OR_RETURN(files, List());
  for (const std::string& file : files) {
    if (!absl::StartsWith(file, kDraftPrefix)) continue;
    const absl::StatusOr<File> lock = Lock();
    DRAPE_RETURN_IF_ERROR(lock.status());
    const absl::StatusOr<File> draft = File::Open(Path(file), O_RDWR);
    if (draft.ok() && draft->TryLock().value_or(false)) disk_->Remove(Path(file)).IgnoreError();
  }
  return absl::OkStatus();
}

std::string Store::ModelPath(const std::string& name) const { return Path(name + kModelSuffix); }

absl::StatusOr<std::vector<std::string>> Store::List() const {
  std::vector<std::string> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder_, error), end; !error && entry != end;
       entry.increment(error)) {
    files.push_back(entry->path().filename());
  }
  if (error) return absl::UnavailableError("cannot list the data folder: " + error.message());
  return files;
}

absl::StatusOr<ModelFile> Store::OpenFile(const std::string& name) const {
  absl::StatusOr<File> file = File::Open(ModelPath(name), O_RDONLY);
  if (!file.ok()) return absl::IsNotFound(file.status()) ? NoSuchModel(name) : file.status();
  return ModelFile::Open(*std::move(file), name + kModelSuffix);
}

absl::Status Store::SyncFolder() const {
  DRAPE_ASSIGN_OR_RETURN(folder, File::Open(folder_, O_RDONLY | O_DIRECTORY));
  return disk_->Sync(folder);
}

absl::Status Store::SyncChange() const {
  const absl::Status status = SyncFolder();
  if (status.ok()) return absl::OkStatus();
  return absl::UnknownError(absl::StrCat(
      "the change is visible but may not survive a crash, so repeat it: ", status.message()));
}

absl::StatusOr<File> Store::Lock() const {
  // Each caller opens the file anew, so the lock keeps out this process's other threads too.
  DRAPE_ASSIGN_OR_RETURN(lock, File::Open(Path(kLockFile), O_RDWR | O_CREAT));
  const auto deadline = std::chrono::steady_clock::now() + kLockPatience;
  while (std::chrono::steady_clock::now() < deadline) {
    DRAPE_ASSIGN_OR_RETURN(locked, lock.TryLock());
    if (locked) return std::move(lock);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return absl::UnavailableError(absl::StrCat("another server has held the data folder's lock for ",
                                             kLockPatience.count(), " s; try again"));
}

std::optional<FileHeader> Store::FindDamage(const std::string& name) const {
  absl::StatusOr<ModelFile> file = OpenFile(name);
  if (file.ok() && IsBadFile(file->Verify())) return file->header();
  return std::nullopt;
}

absl::StatusOr<Store::Occupant> Store::Examine(const std::string& name,
                                               const std::optional<FileHeader>& damaged) const {
  const absl::StatusOr<ModelFile> file = OpenFile(name);
  if (absl::IsNotFound(file.status())) return Occupant{};
  if (IsBadFile(file.status())) return Occupant{.version = 0, .bad = true};
  DRAPE_RETURN_IF_ERROR(file.status());
  Occupant occupant{.header = file->header(), .bad = damaged == file->header()};
  if (!file->expired()) occupant.version = file->header().version;
  return occupant;
}

absl::Status Store::Admit(const std::string& name, const PublishConditions& conditions,
                          const Occupant& occupant) const {
  DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
  if (occupant.version || occupant.header) return absl::OkStatus();
  DRAPE_ASSIGN_OR_RETURN(names, Names());
  return CheckModelCount(std::ssize(names), max_models_);
}

absl::Status Store::RemoveIfExpired(const std::string& name) const {
  const std::optional<FileHeader> damaged = FindDamage(name);
  const absl::StatusOr<File> lock = Lock();
  DRAPE_RETURN_IF_ERROR(lock.status());
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name, damaged));
  return occupant.header && !occupant.version ? Vacate(name, occupant) : absl::OkStatus();
}

absl::StatusOr<std::optional<std::int64_t>> Store::ReadCounter() const {
  Counter counter;
  const absl::StatusOr<File> file = File::Open(Path(kCounterFile), O_RDONLY);
  const absl::Status status =
      file.ok() ? file->Read(0, std::as_writable_bytes(std::span(&counter, 1))) : file.status();
  if (absl::IsNotFound(status) || absl::IsDataLoss(status)) return std::nullopt;
  DRAPE_RETURN_IF_ERROR(status);
  if (counter.checksum != VersionChecksum(counter.version)) return std::nullopt;
  return counter.version;
}

absl::StatusOr<std::int64_t> Store::LastVersion(const Occupant& occupant) const {
  // A file that was copied in may be ahead of the counter.
  std::int64_t last = occupant.header ? occupant.header->version : 0;
  DRAPE_ASSIGN_OR_RETURN(counter, ReadCounter());
  if (counter) return std::max(last, *counter);
  DRAPE_ASSIGN_OR_RETURN(names, Names());
  for (const std::string& name : names) {
    if (const auto file = OpenFile(name); file.ok()) last = std::max(last, file->header().version);
  }
  return last;
}

absl::Status Store::WriteCounter(std::int64_t version) const {
  const Counter counter{version, VersionChecksum(version)};
  DRAPE_ASSIGN_OR_RETURN(draft, Draft::Create(*this));
  DRAPE_RETURN_IF_ERROR(disk_->Write(draft->file(), 0, std::as_bytes(std::span(&counter, 1))));
  DRAPE_RETURN_IF_ERROR(disk_->Sync(draft->file()));
  DRAPE_RETURN_IF_ERROR(draft->PublishAs(Path(kCounterFile)));
  return SyncFolder();
}

absl::Status Store::SetAside(const std::string& name) const {
  const std::string kept = absl::StrCat(name, kModelSuffix, ".kept-", RandomTag());
  DRAPE_RETURN_IF_ERROR(disk_->Rename(ModelPath(name), Path(kept)));
  Log(LogLevel::kWarning, "set an unreadable file aside", {{"model", name}, {"file", kept}});
  return absl::OkStatus();
}

absl::Status Store::Vacate(const std::string& name, const Occupant& occupant) const {
  // As a rule the counter is ahead and nothing is written, so a full disk can be emptied.
  DRAPE_ASSIGN_OR_RETURN(last_version, LastVersion(occupant));
  DRAPE_ASSIGN_OR_RETURN(counter, ReadCounter());
  if (counter != last_version) DRAPE_RETURN_IF_ERROR(WriteCounter(last_version));
  DRAPE_RETURN_IF_ERROR(occupant.bad ? SetAside(name) : disk_->Remove(ModelPath(name)));
  return SyncChange();
}

}  // namespace drape::server
