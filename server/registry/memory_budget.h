// The account of the server's memory. Work reserves what it needs before it allocates.

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "drape/model.h"
#include "server/registry/table_ledger.h"

namespace drape::server {

// Messages may use a little more than models and fits may, so queries go on when those have all.
enum class MemoryUse : std::uint8_t { kModels, kMessages };

// Threads: safe from any. It must outlive its reservations.
class MemoryBudget {
 public:
  // A part of `max_bytes` is kept back for the program itself and for gRPC's buffers.
  explicit MemoryBudget(std::int64_t max_bytes) : max_bytes_(max_bytes) {}

  std::int64_t max_bytes() const { return max_bytes_; }
  std::int64_t capacity(MemoryUse use = MemoryUse::kModels) const;
  std::int64_t transport_bytes() const { return max_bytes_ / 16; }
  std::int64_t reserved() const { return reserved_; }

  // Fails as kResourceExhausted if `bytes` could not be had even on an idle server.
  // `purpose` is such as "the fit".
  absl::Status CheckPossible(std::int64_t bytes, const char* purpose,
                             MemoryUse use = MemoryUse::kModels) const;

  // `reclaim` is called, with no lock held, while a reservation lacks room. It frees something,
  // or returns false, and then the models' caches go. Set it while no other thread reserves.
  void set_reclaimer(std::function<bool()> reclaim) { reclaim_ = std::move(reclaim); }

 private:
  friend class Reservation;

  bool TryReserve(std::int64_t bytes, MemoryUse use);
  void NoteFreed(std::int64_t bytes);

  const std::int64_t max_bytes_;
  std::atomic<std::int64_t> reserved_ = 0;
  std::atomic<std::int64_t> freed_ = 0;
  std::function<bool()> reclaim_;
  TableLedger tables_{*this};
};

// Some of a budget, given back on destruction. One thread uses it at a time.
class Reservation {
 public:
  explicit Reservation(MemoryBudget& budget, MemoryUse use = MemoryUse::kModels)
      : budget_(budget), use_(use) {}
  Reservation(Reservation&& other) noexcept
      : budget_(other.budget_),
        use_(other.use_),
        bytes_(std::exchange(other.bytes_, 0)),
        tables_(std::move(other.tables_)) {}
  Reservation& operator=(Reservation&&) = delete;
  ~Reservation() { Settle(0); }

  // Holds at least `bytes` from now on. It never waits: without room it fails as
  // kResourceExhausted, naming --max-memory, and holds what it held.
  absl::Status GrowTo(std::int64_t bytes, const char* purpose);

  // Holds exactly `bytes`, room or not: for memory that is already in use.
  void Settle(std::int64_t bytes);

  // Moves up to `bytes` to another reservation, so that the budget never counts them twice.
  void HandOver(std::int64_t bytes, Reservation& to);

  // As Settle, with what the model holds. Tables that it shares are charged to all their holders
  // together, until the last has gone.
  void SettleFor(const Model& model);
  // Charges the caches that a FitLike has since added to those tables. Safe from any thread.
  void UpdateTables() const;

  // Leaves out shared tables.
  std::int64_t bytes() const { return bytes_; }

 private:
  MemoryBudget& budget_;
  MemoryUse use_;
  std::int64_t bytes_ = 0;
  std::vector<std::shared_ptr<TableLedger::Charge>> tables_;
};

}  // namespace drape::server
