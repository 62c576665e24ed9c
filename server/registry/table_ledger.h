// The account of the tables that models share, each of which is charged once.

#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "drape/model.h"

namespace drape::server {

class MemoryBudget;
class Reservation;

// Threads: safe from any. It must outlive its charges.
class TableLedger {
 public:
  // Some tables' part of the budget, given back when its last holder lets go.
  class Charge;

  explicit TableLedger(MemoryBudget& budget) : budget_(budget) {}

  // The charge that these tables have already, or a new one. It is brought up to date, and what it
  // grows by comes out of `payer`, as far as that goes.
  std::shared_ptr<Charge> ChargeFor(const std::shared_ptr<const SharedTables>& tables,
                                    Reservation& payer);

  // Charges what the tables take now, room or not.
  static void Update(Charge& charge);

  // Frees every cache, and says whether that made room.
  bool DropCaches();

 private:
  MemoryBudget& budget_;
  std::mutex mutex_;
  std::map<const SharedTables*, std::weak_ptr<Charge>> charges_;
};

}  // namespace drape::server
