#include "server/store/folder/folder_store.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/base/log.h"
#include "server/store/layout.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

constexpr char kLockFile[] = ".lock";
constexpr char kDraftPrefix[] = ".draft-";

// A writer holds the lock for a few syncs. One that holds it this long is stuck.
constexpr std::chrono::seconds kLockPatience(30);

// An open file stays whole and readable if its name is replaced or removed.
class DiskBytes final : public FileBytes {
 public:
  DiskBytes(File file, std::int64_t size) : file_(std::move(file)), size_(size) {}

  std::int64_t size() const override { return size_; }
  absl::Status Read(std::int64_t offset, std::span<std::byte> bytes) override {
    return file_.Read(offset, bytes);
  }

 private:
  File file_;
  std::int64_t size_;
};

double SecondsSince(const timespec& time) {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return now.count() - static_cast<double>(time.tv_sec) - 1e-9 * static_cast<double>(time.tv_nsec);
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
class FolderStore::Draft {
 public:
  // Needs the folder's lock, so that nobody takes the file for abandoned before it is locked.
  static absl::StatusOr<std::unique_ptr<Draft>> Create(const FolderStore& store) {
    std::string path = store.Path(kDraftPrefix + RandomTag());
    DRAPE_ASSIGN_OR_RETURN(file, File::Open(path, O_RDWR | O_CREAT | O_EXCL));
    auto draft = std::make_unique<Draft>(*store.disk_, std::move(path), std::move(file));
    DRAPE_RETURN_IF_ERROR(draft->file_.TryLock().status());
    return draft;
  }

  Draft(Disk& disk, std::string path, File file)
      : disk_(disk), path_(std::move(path)), file_(std::move(file)) {}

  ~Draft() {
    if (!published_) disk_.Remove(path_).IgnoreError();  // Sweep tries again.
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

absl::StatusOr<FolderStore> FolderStore::Open(const std::string& folder, std::int64_t max_models,
                                              std::shared_ptr<Disk> disk) {
  const std::filesystem::path path = std::filesystem::absolute(folder);
  DRAPE_RETURN_IF_ERROR(MakeFolder(path, *disk));
  // A read-only mount is a choice, for a replica that only answers queries.
  if (access(path.c_str(), R_OK | W_OK | X_OK) != 0 && errno != EROFS) return DiskError("write");
  return FolderStore(path, max_models, std::move(disk));
}

absl::StatusOr<ModelFile> FolderStore::Find(const std::string& name) const {
  DRAPE_ASSIGN_OR_RETURN(opened, OpenFile(name));
  if (!opened.expired) return std::move(opened.file);
  RemoveIfExpired(name).IgnoreError();  // It counts as gone all the same.
  return NoSuchModel(name);
}

absl::StatusOr<std::vector<std::string>> FolderStore::Names() const {
  DRAPE_ASSIGN_OR_RETURN(files, List());
  std::vector<std::string> names;
  for (const std::string& file : files) {
    if (const auto name = ModelOfFile(file)) names.push_back(*name);
  }
  std::sort(names.begin(), names.end());
  return names;
}

absl::Status FolderStore::Admit(const std::string& name,
                                const PublishConditions& conditions) const {
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name));
  return Admit(name, conditions, occupant);
}

absl::StatusOr<FileHeader> FolderStore::Put(const std::string& name,
                                            const PublishConditions& conditions,
                                            const SaveSections& save) const {
  std::unique_ptr<Draft> draft;
  {
    const absl::StatusOr<File> lock = Lock();
    DRAPE_RETURN_IF_ERROR(lock.status());
    DRAPE_ASSIGN_OR_RETURN(created, Draft::Create(*this));
    draft = std::move(created);
  }
  ModelFileWriter writer([&](std::int64_t offset, std::span<const std::byte> bytes) {
    return disk_->Write(draft->file(), offset, bytes);
  });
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
  const FileHeader header = writer.Header(last_version + 1, conditions.lease_seconds);
  DRAPE_RETURN_IF_ERROR(disk_->Write(draft->file(), 0, std::as_bytes(std::span(&header, 1))));
  DRAPE_RETURN_IF_ERROR(disk_->Sync(draft->file()));
  // The client may have left meanwhile.
  DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
  if (occupant.bad) DRAPE_RETURN_IF_ERROR(SetAside(name));
  DRAPE_RETURN_IF_ERROR(draft->PublishAs(ModelPath(name)));
  DRAPE_RETURN_IF_ERROR(SyncChange());
  return header;
}

absl::Status FolderStore::Remove(const std::string& name) const {
  const std::optional<FileHeader> damaged = FindDamage(name);
  const absl::StatusOr<File> lock = Lock();
  DRAPE_RETURN_IF_ERROR(lock.status());
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name, damaged));
  if (occupant.version) return Vacate(name, occupant);
  // An earlier Remove may have failed at its last sync, and "not found" must last too.
  DRAPE_RETURN_IF_ERROR(SyncFolder());
  return NoSuchModel(name);
}

void FolderStore::RenewLease(const std::string& name, const FileHeader& header) const {
  if (header.lease_seconds > 0) utimensat(AT_FDCWD, ModelPath(name).c_str(), nullptr, 0);
}

absl::Status FolderStore::Sweep() const {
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

std::string FolderStore::ModelPath(const std::string& name) const {
  return Path(FileOfModel(name));
}

absl::StatusOr<std::vector<std::string>> FolderStore::List() const {
  std::vector<std::string> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder_, error), end; !error && entry != end;
       entry.increment(error)) {
    files.push_back(entry->path().filename());
  }
  if (error) return absl::UnavailableError("cannot list the data folder: " + error.message());
  return files;
}

absl::StatusOr<FolderStore::Opened> FolderStore::OpenFile(const std::string& name) const {
  absl::StatusOr<File> file = File::Open(ModelPath(name), O_RDONLY);
  if (!file.ok()) return absl::IsNotFound(file.status()) ? NoSuchModel(name) : file.status();
  struct stat about{};
  if (fstat(file->descriptor(), &about) != 0) return DiskError("examine a file");
  if (!S_ISREG(about.st_mode)) return DamagedFile(FileOfModel(name), "it is not a regular file");
  auto bytes = std::make_unique<DiskBytes>(*std::move(file), about.st_size);
  DRAPE_ASSIGN_OR_RETURN(model, ModelFile::Open(std::move(bytes), FileOfModel(name)));
  const double lease_seconds = model.header().lease_seconds;
  return Opened{std::move(model), lease_seconds > 0 && SecondsSince(about.st_mtim) > lease_seconds};
}

absl::Status FolderStore::SyncFolder() const {
  DRAPE_ASSIGN_OR_RETURN(folder, File::Open(folder_, O_RDONLY | O_DIRECTORY));
  return disk_->Sync(folder);
}

absl::Status FolderStore::SyncChange() const {
  const absl::Status status = SyncFolder();
  if (status.ok()) return absl::OkStatus();
  return absl::UnknownError(absl::StrCat(
      "the change is visible but may not survive a crash, so repeat it: ", status.message()));
}

absl::StatusOr<File> FolderStore::Lock() const {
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

std::optional<FileHeader> FolderStore::FindDamage(const std::string& name) const {
  absl::StatusOr<Opened> opened = OpenFile(name);
  if (opened.ok() && IsBadFile(opened->file.Verify())) return opened->file.header();
  return std::nullopt;
}

absl::StatusOr<FolderStore::Occupant> FolderStore::Examine(
    const std::string& name, const std::optional<FileHeader>& damaged) const {
  const absl::StatusOr<Opened> opened = OpenFile(name);
  if (absl::IsNotFound(opened.status())) return Occupant{};
  if (IsBadFile(opened.status())) return Occupant{.version = 0, .bad = true};
  DRAPE_RETURN_IF_ERROR(opened.status());
  const FileHeader& header = opened->file.header();
  Occupant occupant{.header = header, .bad = damaged == header};
  if (!opened->expired) occupant.version = header.version;
  return occupant;
}

absl::Status FolderStore::Admit(const std::string& name, const PublishConditions& conditions,
                                const Occupant& occupant) const {
  DRAPE_RETURN_IF_ERROR(conditions.Check(name, occupant.version));
  if (occupant.version || occupant.header) return absl::OkStatus();
  DRAPE_ASSIGN_OR_RETURN(names, Names());
  return CheckModelCount(std::ssize(names), max_models_);
}

absl::Status FolderStore::RemoveIfExpired(const std::string& name) const {
  const std::optional<FileHeader> damaged = FindDamage(name);
  const absl::StatusOr<File> lock = Lock();
  DRAPE_RETURN_IF_ERROR(lock.status());
  DRAPE_ASSIGN_OR_RETURN(occupant, Examine(name, damaged));
  return occupant.header && !occupant.version ? Vacate(name, occupant) : absl::OkStatus();
}

absl::StatusOr<std::optional<std::int64_t>> FolderStore::ReadCounter() const {
  Counter counter;
  const absl::StatusOr<File> file = File::Open(Path(kCounterFile), O_RDONLY);
  const absl::Status status =
      file.ok() ? file->Read(0, std::as_writable_bytes(std::span(&counter, 1))) : file.status();
  if (absl::IsNotFound(status) || absl::IsDataLoss(status)) return std::nullopt;
  DRAPE_RETURN_IF_ERROR(status);
  if (!counter.intact()) return std::nullopt;
  return counter.version;
}

absl::StatusOr<std::int64_t> FolderStore::LastVersion(const Occupant& occupant) const {
  // A file that was copied in may be ahead of the counter.
  std::int64_t last = occupant.header ? occupant.header->version : 0;
  DRAPE_ASSIGN_OR_RETURN(counter, ReadCounter());
  if (counter) return std::max(last, *counter);
  DRAPE_ASSIGN_OR_RETURN(names, Names());
  for (const std::string& name : names) {
    const absl::StatusOr<Opened> opened = OpenFile(name);
    if (opened.ok()) last = std::max(last, opened->file.header().version);
  }
  return last;
}

absl::Status FolderStore::WriteCounter(std::int64_t version) const {
  const Counter counter = Counter::Of(version);
  DRAPE_ASSIGN_OR_RETURN(draft, Draft::Create(*this));
  DRAPE_RETURN_IF_ERROR(disk_->Write(draft->file(), 0, std::as_bytes(std::span(&counter, 1))));
  DRAPE_RETURN_IF_ERROR(disk_->Sync(draft->file()));
  DRAPE_RETURN_IF_ERROR(draft->PublishAs(Path(kCounterFile)));
  return SyncFolder();
}

absl::Status FolderStore::SetAside(const std::string& name) const {
  const std::string kept = KeptFile(name, RandomTag());
  DRAPE_RETURN_IF_ERROR(disk_->Rename(ModelPath(name), Path(kept)));
  Log(LogLevel::kWarning, "set an unreadable file aside", {{"model", name}, {"file", kept}});
  return absl::OkStatus();
}

absl::Status FolderStore::Vacate(const std::string& name, const Occupant& occupant) const {
  // As a rule the counter is ahead and nothing is written, so a full disk can be emptied.
  DRAPE_ASSIGN_OR_RETURN(last_version, LastVersion(occupant));
  DRAPE_ASSIGN_OR_RETURN(counter, ReadCounter());
  if (counter != last_version) DRAPE_RETURN_IF_ERROR(WriteCounter(last_version));
  DRAPE_RETURN_IF_ERROR(occupant.bad ? SetAside(name) : disk_->Remove(ModelPath(name)));
  return SyncChange();
}

}  // namespace drape::server
