#include "server/registry/memory_budget.h"

#include <gmock/gmock.h>

#include <atomic>
#include <thread>
#include <vector>

#include "server/base/units.h"
#include "tests/support/scratch.h"

namespace drape::server {
namespace {

TEST(MemoryBudget, RefusesWhatDoesNotFitAndNamesTheFlag) {
  MemoryBudget budget(kMiB);
  Reservation first(budget), second(budget);
  EXPECT_CODE(first.GrowTo(budget.capacity() - 10, "the fit"), kOk);
  EXPECT_CODE(second.GrowTo(10, "the fit"), kOk);
  const absl::Status refused = second.GrowTo(11, "the fit");
  EXPECT_CODE(refused, kResourceExhausted);
  EXPECT_THAT(std::string(refused.message()), testing::HasSubstr("--max-memory"));
  EXPECT_EQ(budget.reserved(), budget.capacity());
  first.Settle(0);
  EXPECT_EQ(budget.reserved(), 10);
}

TEST(MemoryBudget, LeavesRoomForMessagesWhenModelsHaveAll) {
  MemoryBudget budget(kMiB);
  Reservation models(budget), reply(budget, MemoryUse::kMessages);
  EXPECT_CODE(models.GrowTo(budget.capacity(), "the fit"), kOk);
  EXPECT_CODE(reply.GrowTo(32 * kKiB, "the reply"), kOk);
  EXPECT_LT(budget.capacity(MemoryUse::kMessages), budget.max_bytes());
}

TEST(MemoryBudget, ReclaimsOnlyForWhatCanFit) {
  MemoryBudget budget(kMiB);
  Reservation cached(budget), fit(budget);
  cached.Settle(100);
  budget.set_reclaimer([&] {
    cached.Settle(0);
    return false;
  });
  EXPECT_CODE(fit.GrowTo(budget.capacity() + 1, "the fit"), kResourceExhausted);
  EXPECT_EQ(budget.reserved(), 100);
  EXPECT_CODE(fit.GrowTo(budget.capacity(), "the fit"), kOk);
}

TEST(MemoryBudget, IsNeverOverdrawnByThreads) {
  MemoryBudget budget(kMiB);
  std::atomic<int> holders = 0;
  std::vector<std::jthread> threads(8);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int i = 0; i < 2000; ++i) {
        Reservation third(budget);
        if (!third.GrowTo(budget.capacity() / 3, "the fit").ok()) continue;
        EXPECT_LE(++holders, 3);
        --holders;
      }
    });
  }
  threads.clear();
  EXPECT_EQ(budget.reserved(), 0);
}

}  // namespace
}  // namespace drape::server
