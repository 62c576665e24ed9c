#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <map>
#include <mutex>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/base/status.h"
#include "server/base/log.h"
#include "server/base/units.h"
#include "server/registry/registry.h"

namespace drape::server {
namespace {

using Clock = std::chrono::steady_clock;

// How often the whole store is searched for what other servers, living or dead, left behind.
constexpr std::chrono::seconds kSurveyPeriod(60);

// A survey looks for damage in files that have not been checked yet, until it has read this much.
constexpr std::int64_t kSurveyBytes = 256 * kMiB;

// Gives `read()`, which is run again if its file is replaced under it.
template <typename Read>
auto Rereading(const Read& read) -> decltype(read()) {
  constexpr int kMostReads = 8;
  for (int count = 0; count < kMostReads; ++count) {
    if (auto result = read(); !absl::IsAborted(result.status())) return result;
  }
  return absl::UnavailableError(
      "the model is being replaced faster than it can be read; try again");
}

// A cache in front of the store, which alone knows the truth: every call reads the file's header,
// and uses the model in memory only if that came from an equal header.
//
// Freeing a large model is slow, so each function declares what it drops before it takes the lock.
class CachingRegistry final : public Registry {
 public:
  CachingRegistry(std::unique_ptr<const Store> store, MemoryBudget& budget, double max_staleness)
      : store_(std::move(store)), budget_(budget), max_staleness_(max_staleness) {
    budget_.set_reclaimer([this] { return EvictOne(); });
  }

  ~CachingRegistry() override { budget_.set_reclaimer(nullptr); }

  bool durable() const override { return true; }

  absl::StatusOr<ModelHandle> Acquire(const std::string& name) override {
    if (ModelHandle handle = UseIfRecent(name)) return handle;
    return Rereading([&] { return AcquireLatest(name); });
  }

  absl::Status Admit(const std::string& name, const PublishConditions& conditions) override {
    return store_->Admit(name, conditions);
  }

  absl::StatusOr<std::int64_t> Publish(const std::string& name, const PublishConditions& conditions,
                                       std::shared_ptr<const Model> model,
                                       Reservation memory) override {
    const auto save = [&](SectionWriter& writer) { return model->Save(writer); };
    const absl::StatusOr<FileHeader> put = store_->Put(name, conditions, save);
    NoteChange(name);
    DRAPE_ASSIGN_OR_RETURN(header, put);
    const std::shared_ptr<Entry> entry = EntryFor(name, header);
    NoteVerdict(name, *entry, absl::OkStatus());
    Keep(*entry, std::make_shared<LoadedModel>(LoadedModel{std::move(memory), std::move(model),
                                                           header.version, entry->usage}));
    return header.version;
  }

  absl::Status Remove(const std::string& name) override {
    const absl::Status removed = store_->Remove(name);
    NoteChange(name);
    DRAPE_RETURN_IF_ERROR(removed);
    Forget(name);
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> Names() override { return store_->Names(); }

  absl::StatusOr<ModelInfo> Describe(const std::string& name) override {
    std::int64_t read_allowance = std::numeric_limits<std::int64_t>::max();
    return Rereading([&] { return Info(name, /*renew=*/true, read_allowance); });
  }

  absl::StatusOr<ModelInfo> Glance(const std::string& name, std::int64_t& read_allowance) override {
    std::int64_t nothing = 0;
    return Rereading(
        [&] { return Info(name, /*renew=*/false, store_->remote() ? nothing : read_allowance); });
  }

  void RenewLeases() override {
    for (const auto& [name, header] : LeasedAndInUse()) store_->RenewLease(name, header);
  }

  void Tidy() override {
    const Clock::time_point now = Clock::now();
    const bool survey = now >= next_survey_;
    if (!store_->remote()) {
      // Looking for a model is enough to remove it if it expired, and to forget it if it is gone.
      for (const std::string& name : Known(/*only_leased=*/!survey)) Find(name).IgnoreError();
    }
    if (!survey) return;
    next_survey_ = now + kSurveyPeriod;
    if (const absl::Status status = Survey(); !status.ok()) {
      Log(LogLevel::kWarning, "cannot tidy the store", {{"error", status.message()}});
    }
  }

 private:
  // What this server knows of one file. The registry's mutex guards all that is not constant.
  struct Entry {
    const FileHeader header;  // All zeros if it can't be read.
    const std::shared_ptr<Usage> usage = std::make_shared<Usage>();
    std::mutex loading;  // Held for the length of a load, so that callers share one.
    ModelHandle handle;
    std::int64_t last_use = 0;
    std::optional<absl::Status> verdict;  // From the last time that all of the file was read.
    int reader_count = 0;                 // The calls that are loading or checking the file.
    std::optional<Clock::time_point> confirmed;  // When the store last held this file, at least.
  };

  absl::StatusOr<ModelHandle> AcquireLatest(const std::string& name) {
    const Clock::time_point asked = Clock::now();
    DRAPE_ASSIGN_OR_RETURN(file, Find(name));
    store_->RenewLease(name, file.header());
    const std::shared_ptr<Entry> entry = EntryFor(name, file.header());
    Confirm(*entry, asked);
    if (ModelHandle handle = Use(*entry)) return handle;

    const absl::Cleanup reading = CountReader(*entry);
    const std::lock_guard loading(entry->loading);
    if (ModelHandle handle = Use(*entry)) return handle;
    absl::StatusOr<ModelHandle> handle = Load(file, entry->usage);
    NoteVerdict(name, *entry, handle.status());
    if (handle.ok()) Keep(*entry, *handle);
    return handle;
  }

  // The loaded model, if the store need not be asked for it.
  ModelHandle UseIfRecent(const std::string& name) {
    if (max_staleness_ == 0) return nullptr;
    std::shared_ptr<Entry> entry;
    {
      const std::lock_guard lock(mutex_);
      const auto found = entries_.find(name);
      if (found == entries_.end() || !found->second->confirmed) return nullptr;
      const double age =
          std::chrono::duration<double>(Clock::now() - *found->second->confirmed).count();
      const double lease = found->second->header.lease_seconds;
      if (age > max_staleness_ || (lease > 0 && age > lease)) return nullptr;
      entry = found->second;
    }
    store_->RenewLease(name, entry->header);
    return Use(*entry);
  }

  // A server always sees its own changes, so an answer that may precede one confirms nothing.
  void Confirm(Entry& entry, Clock::time_point asked) {
    const std::lock_guard lock(mutex_);
    if (asked > last_change_) entry.confirmed = asked;
  }

  void NoteChange(const std::string& name) {
    const std::lock_guard lock(mutex_);
    last_change_ = Clock::now();
    if (const auto found = entries_.find(name); found != entries_.end())
      found->second->confirmed.reset();
  }

  // Counts a reader until the result is called.
  std::function<void()> CountReader(Entry& entry) {
    const std::lock_guard lock(mutex_);
    ++entry.reader_count;
    return [this, &entry] {
      const std::lock_guard ending(mutex_);
      --entry.reader_count;
    };
  }

  // Whether a failure says nothing of one model, and so fails the whole call.
  bool Interrupted(const absl::Status& status) const {
    return store_->remote() && !status.ok() && !IsBadFile(status);
  }

  absl::StatusOr<ModelFile> Find(const std::string& name) {
    absl::StatusOr<ModelFile> file = store_->Find(name);
    if (absl::IsNotFound(file.status())) Forget(name);
    if (IsBadFile(file.status())) NoteVerdict(name, *EntryFor(name, {}), file.status());
    return file;
  }

  absl::StatusOr<ModelHandle> Load(ModelFile& file, std::shared_ptr<Usage> usage) {
    DRAPE_ASSIGN_OR_RETURN(report, ReadReport(file));
    Reservation memory(budget_);
    DRAPE_RETURN_IF_ERROR(
        memory.GrowTo(std::max(file.size(), report.memory_bytes), "loading the model"));
    absl::StatusOr<std::shared_ptr<const Model>> model = Model::Restore(file);
    DRAPE_RETURN_IF_ERROR(file.Explain(model.status()));
    DRAPE_RETURN_IF_ERROR(file.Verify());
    memory.SettleFor(**model);
    return std::make_shared<const LoadedModel>(
        LoadedModel{std::move(memory), *std::move(model), file.header().version, std::move(usage)});
  }

  static absl::StatusOr<FitReport> ReadReport(ModelFile& file) {
    DRAPE_RETURN_IF_ERROR(file.ReadTable());
    absl::StatusOr<FitReport> report = Model::RestoreReport(file);
    DRAPE_RETURN_IF_ERROR(file.Explain(report.status()));
    return report;
  }

  absl::StatusOr<ModelInfo> Info(const std::string& name, bool renew,
                                 std::int64_t& read_allowance) {
    absl::StatusOr<ModelFile> file = Find(name);
    if (absl::IsNotFound(file.status()) || Interrupted(file.status())) return file.status();
    if (!file.ok()) return ModelInfo{.error = file.status()};
    if (renew) store_->RenewLease(name, file->header());

    const std::shared_ptr<Entry> entry = EntryFor(name, file->header());
    ModelInfo info{.version = file->header().version,
                   .lease_seconds = file->header().lease_seconds,
                   .query_count = entry->usage->query_count,
                   .point_count = entry->usage->point_count};
    std::optional<absl::Status> verdict;
    {
      const std::lock_guard lock(mutex_);
      info.loaded = entry->handle != nullptr;
      verdict = entry->verdict;
    }
    if (verdict != absl::OkStatus() && file->size() <= read_allowance) {
      read_allowance -= file->size();
      const absl::Cleanup reading = renew ? CountReader(*entry) : std::function<void()>([] {});
      // A file that was bad may have been mended, and only a load can show that.
      absl::Status status = file->Verify();
      if (Interrupted(status)) return status;
      if (status.ok() && verdict) status = Load(*file, entry->usage).status();
      NoteVerdict(name, *entry, status);
      if (status.ok() || IsBadFile(status)) verdict = status;
    }
    absl::StatusOr<FitReport> report = ReadReport(*file);
    if (Interrupted(report.status())) return report.status();
    if (!report.ok()) NoteVerdict(name, *entry, report.status());
    info.error = report.ok() ? verdict.value_or(absl::OkStatus()) : report.status();
    if (info.error.ok()) info.report = *std::move(report);
    return info;
  }

  absl::Status Survey() {
    const std::vector<std::string> known = Known(/*only_leased=*/false);
    DRAPE_ASSIGN_OR_RETURN(names, store_->Names());
    for (const std::string& name : known) {
      if (!std::binary_search(names.begin(), names.end(), name)) Forget(name);
    }
    if (!store_->remote()) LookForDamage(names);
    return store_->Sweep();
  }

  void LookForDamage(const std::vector<std::string>& names) {
    std::int64_t read_allowance = kSurveyBytes;
    for (const std::string& name : names) {
      absl::StatusOr<ModelFile> file = Find(name);
      if (!file.ok()) continue;
      const std::shared_ptr<Entry> entry = EntryFor(name, file->header());
      if (HasVerdict(*entry) || read_allowance <= 0) continue;
      read_allowance -= file->size();
      NoteVerdict(name, *entry, file->Verify());
    }
  }

  // The name's entry, which is replaced if it was for another file.
  std::shared_ptr<Entry> EntryFor(const std::string& name, const FileHeader& header) {
    std::shared_ptr<Entry> replaced;
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Entry>& entry = entries_[name];
    if (entry == nullptr || entry->header != header) {
      replaced = std::exchange(entry, std::shared_ptr<Entry>(new Entry{header}));
    }
    return entry;
  }

  void Forget(const std::string& name) {
    Entries::node_type forgotten;
    const std::lock_guard lock(mutex_);
    forgotten = entries_.extract(name);
  }

  ModelHandle Use(Entry& entry) {
    const std::lock_guard lock(mutex_);
    entry.last_use = ++use_clock_;
    return entry.handle;
  }

  void Keep(Entry& entry, ModelHandle handle) {
    const std::lock_guard lock(mutex_);
    entry.last_use = ++use_clock_;
    entry.handle.swap(handle);
  }

  bool HasVerdict(const Entry& entry) {
    const std::lock_guard lock(mutex_);
    return entry.verdict.has_value();
  }

  // Logs a bad file once. A failure that is not the file's fault, such as a lack of memory, says
  // nothing about it.
  void NoteVerdict(const std::string& name, Entry& entry, const absl::Status& status) {
    if (!status.ok() && !IsBadFile(status)) return;
    {
      const std::lock_guard lock(mutex_);
      if (std::exchange(entry.verdict, status) == status || status.ok()) return;
    }
    Log(LogLevel::kError, "cannot open a model", {{"model", name}, {"error", status.message()}});
  }

  // The names that have entries.
  std::vector<std::string> Known(bool only_leased) {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> known;
    for (const auto& [name, entry] : entries_) {
      if (!only_leased || entry->header.lease_seconds > 0) known.push_back(name);
    }
    return known;
  }

  std::vector<std::pair<std::string, FileHeader>> LeasedAndInUse() {
    const std::lock_guard lock(mutex_);
    std::vector<std::pair<std::string, FileHeader>> leased;
    for (const auto& [name, entry] : entries_) {
      const bool in_use = entry->handle.use_count() > 1 || entry->reader_count > 0;
      if (in_use && entry->header.lease_seconds > 0) leased.emplace_back(name, entry->header);
    }
    return leased;
  }

  // Drops the least recently used model that no call is using.
  bool EvictOne() {
    ModelHandle evicted;
    const std::lock_guard lock(mutex_);
    Entry* oldest = nullptr;
    for (const auto& [name, entry] : entries_) {
      if (entry->handle.use_count() != 1) continue;
      if (oldest == nullptr || entry->last_use < oldest->last_use) oldest = entry.get();
    }
    if (oldest != nullptr) evicted = std::move(oldest->handle);
    return oldest != nullptr;
  }

  using Entries = std::map<std::string, std::shared_ptr<Entry>>;

  const std::unique_ptr<const Store> store_;
  MemoryBudget& budget_;
  const double max_staleness_;
  Clock::time_point next_survey_;  // Only Tidy's thread uses it.

  std::mutex mutex_;
  Entries entries_;
  std::int64_t use_clock_ = 0;
  Clock::time_point last_change_;  // The end of the last Publish or Remove here.
};

}  // namespace

std::unique_ptr<Registry> MakeCachingRegistry(std::unique_ptr<const Store> store,
                                              MemoryBudget& budget, double max_staleness) {
  return std::make_unique<CachingRegistry>(std::move(store), budget, max_staleness);
}

}  // namespace drape::server
