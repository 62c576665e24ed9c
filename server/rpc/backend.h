// What all calls share.

#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/registry/memory_budget.h"
#include "server/registry/registry.h"
#include "server/rpc/call.h"
#include "server/rpc/fit_board.h"
#include "server/rpc/limits.h"

namespace drape::server {

// Threads: safe from any.
struct Backend {
  // Keeps models in `store` if there is one, and else in memory.
  Backend(const Limits& call_limits, int threads, std::int64_t max_memory,
          std::unique_ptr<const Store> store, double max_staleness);

  // The model that a call names, which is noted in the call's summary.
  absl::StatusOr<ModelHandle> Acquire(Call& call, const std::string& name) const;

  // Runs long work on the calling thread, helped by whichever threads no query needs. Each piece
  // of work has its own oneTBB arena, so no caller is ever made to run another's tasks.
  void RunLongWork(const std::function<void()>& work) const;

  // Adds points that `model` has answered to each of the counts.
  void CountPoints(Call& call, const LoadedModel& model, std::int64_t count);
  void CountQuery(const LoadedModel& model);

  const Limits limits;
  const int thread_count;
  const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  MemoryBudget budget;
  const std::unique_ptr<Registry> registry;
  FitBoard fits;
  Usage usage;
};

}  // namespace drape::server
