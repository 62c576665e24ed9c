// The server's models, by name.

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/model.h"
#include "server/registry/memory_budget.h"
#include "server/store/publish_conditions.h"
#include "server/store/store.h"

namespace drape::server {

// Queries served, and their points.
struct Usage {
  std::atomic<std::int64_t> query_count = 0, point_count = 0;
};

// One version of a model, in memory. Whoever holds it may use it through any refit or delete.
struct LoadedModel {
  Reservation memory;  // First, so that it is given back after the model is freed.
  std::shared_ptr<const Model> model;
  std::int64_t version = 0;
  std::shared_ptr<Usage> usage;
};

using ModelHandle = std::shared_ptr<const LoadedModel>;

struct ModelInfo {
  std::int64_t version = 0;
  double lease_seconds = 0;
  std::optional<FitReport> report;  // Absent if there is an error.
  absl::Status error;               // Why the model can't be opened.
  bool loaded = false;
  std::int64_t query_count = 0, point_count = 0;
};

//  (1) A call sees every Publish and Remove that succeeded before it began, but for the staleness
//      that MakeCachingRegistry is allowed.
//  (2) A name's versions only rise, even across a Remove.
//  (3) Nothing waits for a handle to be released, nor for work on another model.
// A model whose lease has run out is gone. Acquire, Describe and a held handle renew the lease.
//
// Threads: safe from any. Names must have passed CheckModelName; unknown ones fail as kNotFound.
class Registry {
 public:
  virtual ~Registry() = default;

  virtual bool durable() const = 0;

  virtual absl::StatusOr<ModelHandle> Acquire(const std::string& name) = 0;

  // Whether Publish would now accept the conditions, so that a hopeless fit need not run.
  virtual absl::Status Admit(const std::string& name, const PublishConditions& conditions) = 0;

  // Replaces any model of that name, and gives the new version. `memory` covers the model.
  virtual absl::StatusOr<std::int64_t> Publish(const std::string& name,
                                               const PublishConditions& conditions,
                                               std::shared_ptr<const Model> model,
                                               Reservation memory) = 0;

  virtual absl::Status Remove(const std::string& name) = 0;

  // In order.
  virtual absl::StatusOr<std::vector<std::string>> Names() = 0;

  // Does not load the model, but finds any damage in its file.
  virtual absl::StatusOr<ModelInfo> Describe(const std::string& name) = 0;

  // As Describe, for one of many: it renews no lease, and it looks past the header and the report
  // of a file only if `read_allowance` has the bytes, which it then takes.
  virtual absl::StatusOr<ModelInfo> Glance(const std::string& name,
                                           std::int64_t& read_allowance) = 0;

  // Renews the leases of the models in use. One thread calls it, several times a second.
  virtual void RenewLeases() = 0;

  // Frees what expired or was abandoned, which may take long. Another thread calls it, about once
  // a second.
  virtual void Tidy() = 0;
};

// Keeps models in memory alone, so they are never evicted.
std::unique_ptr<Registry> MakeMemoryRegistry(std::int64_t max_models);

// Keeps models in `store`, loads them on first use, and lets the least recently used leave memory
// when `budget` lacks room. Acquire gives a loaded model without asking the store, and so may miss
// another server's change, if the store confirmed it in the last `max_staleness` seconds.
std::unique_ptr<Registry> MakeCachingRegistry(std::unique_ptr<const Store> store,
                                              MemoryBudget& budget, double max_staleness = 0);

}  // namespace drape::server
