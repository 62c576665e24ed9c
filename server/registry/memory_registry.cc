#include <chrono>
#include <map>
#include <mutex>
#include <utility>

#include "core/base/status.h"
#include "server/registry/registry.h"
#include "server/store/model_name.h"

namespace drape::server {
namespace {

// Freeing a large model is slow, so each function declares what it drops before it takes the lock.
class MemoryRegistry final : public Registry {
 public:
  explicit MemoryRegistry(std::int64_t max_models) : max_models_(max_models) {}

  bool durable() const override { return false; }

  absl::StatusOr<ModelHandle> Acquire(const std::string& name) override {
    DRAPE_ASSIGN_OR_RETURN(entry, Copy(name, /*renew=*/true));
    return std::move(entry.handle);
  }

  absl::Status Admit(const std::string& name, const PublishConditions& conditions) override {
    const std::lock_guard lock(mutex_);
    return AdmitLocked(name, conditions);
  }

  absl::StatusOr<std::int64_t> Publish(const std::string& name, const PublishConditions& conditions,
                                       std::shared_ptr<const Model> model,
                                       Reservation memory) override {
    auto loaded = std::make_shared<LoadedModel>(
        LoadedModel{std::move(memory), std::move(model), 0, std::make_shared<Usage>()});
    Entry replaced;
    const std::lock_guard lock(mutex_);
    DRAPE_RETURN_IF_ERROR(AdmitLocked(name, conditions));
    loaded->version = ++last_version_;
    replaced =
        std::exchange(entries_[name], {std::move(loaded), conditions.lease_seconds, Clock::now()});
    return last_version_;
  }

  absl::Status Remove(const std::string& name) override {
    Entries::node_type removed;
    const std::lock_guard lock(mutex_);
    if (Find(name) == nullptr) return NoSuchModel(name);
    removed = entries_.extract(name);
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> Names() override {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> names;
    for (const auto& [name, entry] : entries_) {
      if (!entry.expired()) names.push_back(name);
    }
    return names;
  }

  absl::StatusOr<ModelInfo> Describe(const std::string& name) override {
    return Info(name, /*renew=*/true);
  }

  absl::StatusOr<ModelInfo> Glance(const std::string& name,
                                   std::int64_t& /*read_allowance*/) override {
    return Info(name, /*renew=*/false);
  }

  void RenewLeases() override {
    const std::lock_guard lock(mutex_);
    for (auto& [name, entry] : entries_) {
      if (entry.handle.use_count() > 1 && !entry.expired()) entry.renewed = Clock::now();
    }
  }

  void Tidy() override {
    Entries expired;
    const std::lock_guard lock(mutex_);
    for (auto next = entries_.begin(); next != entries_.end();) {
      const auto entry = next++;
      if (entry->second.expired()) expired.insert(entries_.extract(entry));
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    ModelHandle handle;
    double lease_seconds = 0;
    Clock::time_point renewed;

    bool expired() const {
      return lease_seconds > 0 &&
             std::chrono::duration<double>(Clock::now() - renewed).count() > lease_seconds;
    }
  };
  using Entries = std::map<std::string, Entry>;

  // Needs the lock.
  Entry* Find(const std::string& name) {
    const auto found = entries_.find(name);
    return found == entries_.end() || found->second.expired() ? nullptr : &found->second;
  }

  absl::Status AdmitLocked(const std::string& name, const PublishConditions& conditions) {
    const Entry* entry = Find(name);
    DRAPE_RETURN_IF_ERROR(
        conditions.Check(name, entry ? std::optional(entry->handle->version) : std::nullopt));
    if (entries_.contains(name)) return absl::OkStatus();
    return CheckModelCount(std::ssize(entries_), max_models_);
  }

  absl::StatusOr<Entry> Copy(const std::string& name, bool renew) {
    const std::lock_guard lock(mutex_);
    Entry* entry = Find(name);
    if (entry == nullptr) return NoSuchModel(name);
    if (renew) entry->renewed = Clock::now();
    return *entry;
  }

  absl::StatusOr<ModelInfo> Info(const std::string& name, bool renew) {
    DRAPE_ASSIGN_OR_RETURN(entry, Copy(name, renew));
    return ModelInfo{.version = entry.handle->version,
                     .lease_seconds = entry.lease_seconds,
                     .report = entry.handle->model->report(),
                     .loaded = true,
                     .query_count = entry.handle->usage->query_count,
                     .point_count = entry.handle->usage->point_count};
  }

  const std::int64_t max_models_;
  std::mutex mutex_;
  Entries entries_;
  std::int64_t last_version_ = 0;
};

}  // namespace

std::unique_ptr<Registry> MakeMemoryRegistry(std::int64_t max_models) {
  return std::make_unique<MemoryRegistry>(max_models);
}

}  // namespace drape::server
