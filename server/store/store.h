// A folder of model files that any number of processes may share.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/disk.h"
#include "server/store/model_file.h"
#include "server/store/publish_conditions.h"

namespace drape::server {

//  (1) Once Put or Remove succeeds, the change survives a crash and the next Find anywhere sees it.
//  (2) A name always holds a whole file, wherever a writer fails or dies.
//  (3) Each Put gets a greater version than all before it in the folder.
//  (4) A file that is damaged or of an unknown format is never destroyed: Put and Remove rename it.
// A failed Put or Remove changes nothing, unless its message says that the last sync failed.
//
// Threads: safe from any. Readers take no lock. Writers hold the folder's lock only to publish.
// Names must have passed CheckModelName.
class Store {
 public:
  // Creates the folder if need be.
  static absl::StatusOr<Store> Open(const std::string& folder, std::int64_t max_models,
                                    std::shared_ptr<Disk> disk = std::make_shared<Disk>());

  // Fails as kNotFound if there is no such model, or if its lease has run out.
  absl::StatusOr<ModelFile> Find(const std::string& name) const;

  // In order. It includes damaged files, and expired ones that nobody has looked for yet.
  absl::StatusOr<std::vector<std::string>> Names() const;

  // Whether Put would now accept the conditions.
  absl::Status Admit(const std::string& name, const PublishConditions& conditions) const;

  // Publishes the sections that `save` writes.
  absl::StatusOr<FileHeader> Put(const std::string& name, const PublishConditions& conditions,
                                 const std::function<absl::Status(SectionWriter&)>& save) const;

  absl::Status Remove(const std::string& name) const;

  // Removes the unfinished files of writers that died.
  absl::Status RemoveAbandonedDrafts() const;

 private:
  class Draft;

  // What a name holds.
  struct Occupant {
    std::optional<std::int64_t> version;  // As for PublishConditions::Check. Absent once expired.
    std::optional<FileHeader> header;     // Absent if it can't be read.
    bool bad = false;
  };

  Store(std::string folder, std::int64_t max_models, std::shared_ptr<Disk> disk)
      : folder_(std::move(folder)), max_models_(max_models), disk_(std::move(disk)) {}

  std::string Path(const std::string& file) const { return folder_ + "/" + file; }
  std::string ModelPath(const std::string& name) const;
  absl::StatusOr<std::vector<std::string>> List() const;
  absl::StatusOr<ModelFile> OpenFile(const std::string& name) const;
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
