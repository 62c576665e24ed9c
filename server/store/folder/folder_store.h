// A folder of model files that any number of processes may share.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/folder/disk.h"
#include "server/store/store.h"

namespace drape::server {

// Publishes a file by writing a draft, syncing it and renaming it. Readers take no lock, and
// writers hold the folder's lock only to publish. A lease runs from its file's time of
// modification.
class FolderStore final : public Store {
 public:
  // Creates the folder if need be.
  static absl::StatusOr<FolderStore> Open(const std::string& folder, std::int64_t max_models,
                                          std::shared_ptr<Disk> disk = std::make_shared<Disk>());

  bool remote() const override { return false; }
  absl::StatusOr<ModelFile> Find(const std::string& name) const override;
  absl::StatusOr<std::vector<std::string>> Names() const override;
  absl::Status Admit(const std::string& name, const PublishConditions& conditions) const override;
  absl::StatusOr<FileHeader> Put(const std::string& name, const PublishConditions& conditions,
                                 const SaveSections& save) const override;
  absl::Status Remove(const std::string& name) const override;
  void RenewLease(const std::string& name, const FileHeader& header) const override;
  absl::Status Sweep() const override;

 private:
  class Draft;

  struct Opened {
    ModelFile file;
    bool expired = false;
  };

  // What a name holds.
  struct Occupant {
    std::optional<std::int64_t> version;  // As for PublishConditions::Check. Absent once expired.
    std::optional<FileHeader> header;     // Absent if it can't be read.
    bool bad = false;
  };

  FolderStore(std::string folder, std::int64_t max_models, std::shared_ptr<Disk> disk)
      : folder_(std::move(folder)), max_models_(max_models), disk_(std::move(disk)) {}

  std::string Path(const std::string& file) const { return folder_ + "/" + file; }
  std::string ModelPath(const std::string& name) const;
  absl::StatusOr<std::vector<std::string>> List() const;
  absl::StatusOr<Opened> OpenFile(const std::string& name) const;
  absl::Status SyncFolder() const;
  absl::Status SyncChange() const;
  absl::StatusOr<File> Lock() const;

  // The header of the name's file if its sections are damaged. It reads them all, so it is called
  // before the lock is taken.
  std::optional<FileHeader> FindDamage(const std::string& name) const;
  absl::StatusOr<Occupant> Examine(const std::string& name,
                                   const std::optional<FileHeader>& damaged = {}) const;
  absl::Status Admit(const std::string& name, const PublishConditions& conditions,
                     const Occupant& occupant) const;
  absl::Status RemoveIfExpired(const std::string& name) const;

  // These need the lock.
  absl::StatusOr<std::optional<std::int64_t>> ReadCounter() const;
  absl::StatusOr<std::int64_t> LastVersion(const Occupant& occupant) const;
  absl::Status WriteCounter(std::int64_t version) const;
  absl::Status SetAside(const std::string& name) const;
  absl::Status Vacate(const std::string& name, const Occupant& occupant) const;

  std::string folder_;
  std::int64_t max_models_;
  std::shared_ptr<Disk> disk_;
};

}  // namespace drape::server
