#include "core/base/parallel.h"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

namespace drape::core {

void CheckCancelled(const Monitor& monitor) {
  if (monitor.cancelled && monitor.cancelled()) throw Cancelled{};
}

void BeginStage(const Monitor& monitor, std::string_view stage) {
  CheckCancelled(monitor);
  if (monitor.on_stage) monitor.on_stage(stage);
}

void ForChunks(std::size_t count, std::size_t chunk, const Monitor& monitor,
               absl::FunctionRef<void(std::size_t, std::size_t)> body) {
  const auto run = [&](std::size_t i) {
    CheckCancelled(monitor);
    body(i * chunk, std::min(count, (i + 1) * chunk));
  };
  if (count <= chunk) {
    if (count > 0) run(0);
    return;
  }
  // A waiting thread must not pick up another caller's work, as it may hold a lock. And a failure
  // in an enclosing loop must not cut this one short, as its caller goes on to use the results.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(std::size_t{0}, (count + chunk - 1) / chunk, run, context);
  });
}

void SideBySide(const Monitor& monitor, absl::FunctionRef<void()> first,
                absl::FunctionRef<void()> second) {
  ForChunks(2, 1, monitor,
            [&](std::size_t task, std::size_t /*end*/) { task == 0 ? first() : second(); });
}

}  // namespace drape::core
