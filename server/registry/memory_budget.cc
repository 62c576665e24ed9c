#include "server/registry/memory_budget.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/base/text.h"
#include "server/base/units.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace drape::server {
namespace {

// For the program, and for what a flood of messages takes before gRPC's quota acts on it.
constexpr std::int64_t kProgramBytes = 64 * kMiB;
constexpr std::int64_t kMostUntrimmedBytes = 256 * kMiB;

}  // namespace

std::int64_t MemoryBudget::capacity(MemoryUse use) const {
  const std::int64_t for_messages = max_bytes_ / 16;
  const std::int64_t kept_back =
      std::min(max_bytes_ / 2, kProgramBytes + transport_bytes() + for_messages);
  return max_bytes_ - kept_back + (use == MemoryUse::kMessages ? for_messages : 0);
}

absl::Status MemoryBudget::CheckPossible(std::int64_t bytes, const char* purpose,
                                         MemoryUse use) const {
  if (bytes <= capacity(use)) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat(purpose, " needs ", FormatBytes(bytes), " of memory or more, but --max-memory ",
                   FormatBytes(max_bytes_), " leaves ", FormatBytes(capacity(use)),
                   " for work; raise the limit"));
}

bool MemoryBudget::TryReserve(std::int64_t bytes, MemoryUse use) {
  std::int64_t reserved = reserved_;
  while (reserved + bytes <= capacity(use)) {
    if (reserved_.compare_exchange_weak(reserved, reserved + bytes)) return true;
  }
  return false;
}

// Freed memory counts against a cgroup until the allocator hands it back. Asking for that takes
// too long to do after every call.
void MemoryBudget::NoteFreed(std::int64_t bytes) {
  freed_ += bytes;
  if (freed_ < std::min(max_bytes_ / 32, kMostUntrimmedBytes)) return;
  freed_ = 0;
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

absl::Status Reservation::GrowTo(std::int64_t bytes, const char* purpose) {
  if (bytes <= bytes_) return absl::OkStatus();
  DRAPE_RETURN_IF_ERROR(budget_.CheckPossible(bytes, purpose, use_));
  // Once nothing is left to reclaim, another thread may just have freed enough: try once more.
  for (bool hopeful = true; !budget_.TryReserve(bytes - bytes_, use_);) {
    if (!hopeful) {
      return absl::ResourceExhaustedError(absl::StrCat(
          purpose, " needs ", FormatBytes(bytes), " of memory, but models and other calls leave ",
          FormatBytes(
              std::max<std::int64_t>(0, budget_.capacity(use_) - budget_.reserved() + bytes_)),
          " of --max-memory ", FormatBytes(budget_.max_bytes()),
          "; try again later, delete models, or raise the limit"));
    }
    hopeful = (budget_.reclaim_ && budget_.reclaim_()) || budget_.tables_.DropCaches();
  }
  bytes_ = bytes;
  return absl::OkStatus();
}

void Reservation::Settle(std::int64_t bytes) {
  if (bytes < bytes_) budget_.NoteFreed(bytes_ - bytes);
  budget_.reserved_ += bytes - bytes_;
  bytes_ = bytes;
}

void Reservation::HandOver(std::int64_t bytes, Reservation& to) {
  const std::int64_t moved = std::clamp<std::int64_t>(bytes, 0, bytes_);
  bytes_ -= moved;
  to.bytes_ += moved;
}

void Reservation::SettleFor(const Model& model) {
  const HeldMemory held = model.Held();
  tables_.reserve(held.shared.size());
  for (const auto& tables : held.shared)
    tables_.push_back(budget_.tables_.ChargeFor(tables, *this));
  Settle(held.own_bytes);
}

void Reservation::UpdateTables() const {
  for (const auto& charge : tables_) TableLedger::Update(*charge);
}

}  // namespace drape::server
