#include "server/registry/table_ledger.h"

#include <utility>
#include <vector>

#include "server/registry/memory_budget.h"

namespace drape::server {

// Measuring may wait for a fit, and freeing is slow, so neither holds the ledger's lock.
class TableLedger::Charge {
 public:
  Charge(TableLedger& ledger, std::shared_ptr<const SharedTables> tables)
      : ledger_(ledger), memory_(ledger.budget_), tables_(std::move(tables)) {}
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;

  ~Charge() {
    const std::lock_guard lock(ledger_.mutex_);
    const auto entry = ledger_.charges_.find(tables_.get());
    if (entry != ledger_.charges_.end() && entry->second.expired()) ledger_.charges_.erase(entry);
  }

  // `payer` may be null.
  void Update(Reservation* payer) {
    const std::lock_guard lock(mutex_);
    may_have_caches_ = true;
    const std::int64_t bytes = tables_->bytes();
    if (payer != nullptr) payer->HandOver(bytes - memory_.bytes(), memory_);
    memory_.Settle(bytes);
  }

  // Whether it freed anything.
  bool DropCaches() {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(may_have_caches_, false)) return false;
    const std::int64_t before = memory_.bytes();
    tables_->DropCaches();
    memory_.Settle(tables_->bytes());
    return memory_.bytes() < before;
  }

 private:
  TableLedger& ledger_;
  std::mutex mutex_;
  bool may_have_caches_ = false;
  Reservation memory_;  // Before the tables, so that it is given back after they are freed.
  const std::shared_ptr<const SharedTables> tables_;
};

std::shared_ptr<TableLedger::Charge> TableLedger::ChargeFor(
    const std::shared_ptr<const SharedTables>& tables, Reservation& payer) {
  std::shared_ptr<Charge> charge;
  {
    const std::lock_guard lock(mutex_);
    std::weak_ptr<Charge>& entry = charges_[tables.get()];
    charge = entry.lock();
    if (charge == nullptr) entry = charge = std::make_shared<Charge>(*this, tables);
  }
  charge->Update(&payer);
  return charge;
}

void TableLedger::Update(Charge& charge) { charge.Update(nullptr); }

bool TableLedger::DropCaches() {
  std::vector<std::shared_ptr<Charge>> charges;
  {
    const std::lock_guard lock(mutex_);
    charges.reserve(charges_.size());
    for (const auto& [tables, charge] : charges_) charges.push_back(charge.lock());
  }
  bool freed = false;
  for (const auto& charge : charges) freed |= charge != nullptr && charge->DropCaches();
  return freed;
}

}  // namespace drape::server
