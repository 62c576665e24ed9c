// Where models last: a folder or an object store, which any number of servers may share.

#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/model_file.h"
#include "server/store/publish_conditions.h"

namespace drape::server {

// Writes a model's sections. It may be called more than once, and must write the same each time.
using SaveSections = std::function<absl::Status(SectionWriter&)>;

//  (1) Once Put or Remove succeeds, the change survives a crash and the next Find anywhere sees it.
//  (2) A name always holds a whole file, wherever a writer fails or dies.
//  (3) A Put gets a greater version than every Put that ended before it began, and than every file
//      that its name has held.
//  (4) A file that is damaged or of an unknown format is never destroyed: Put and Remove keep it
//      under another name.
//  (5) A failed Put or Remove changes nothing, unless it fails as kUnknown.
//  (6) A store that can't be reached fails as kUnavailable, never as kNotFound.
//
// Threads: safe from any. Names must have passed CheckModelName.
class Store {
 public:
  virtual ~Store() = default;

  // Whether each request crosses a network and may cost money, so that none is made idly.
  virtual bool remote() const = 0;

  // Fails as kNotFound if there is no such model, or if its lease has run out.
  virtual absl::StatusOr<ModelFile> Find(const std::string& name) const = 0;

  // In order. It includes damaged files, and expired ones that nobody has looked for yet.
  virtual absl::StatusOr<std::vector<std::string>> Names() const = 0;

  // Whether Put would now accept the conditions.
  virtual absl::Status Admit(const std::string& name,
                             const PublishConditions& conditions) const = 0;

  virtual absl::StatusOr<FileHeader> Put(const std::string& name,
                                         const PublishConditions& conditions,
                                         const SaveSections& save) const = 0;

  virtual absl::Status Remove(const std::string& name) const = 0;

  // Starts the model's lease anew, if it has one, for every server. It reports no failure: a server
  // that may only read can't renew, and must still answer.
  virtual void RenewLease(const std::string& name, const FileHeader& header) const = 0;

  // Removes what servers that died left behind.
  virtual absl::Status Sweep() const = 0;
};

}  // namespace drape::server
