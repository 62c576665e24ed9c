#include "server/rpc/backend.h"

#include <tbb/task_arena.h>

#include <utility>

#include "core/base/status.h"

namespace drape::server {

Backend::Backend(const Limits& call_limits, int threads, std::int64_t max_memory,
                 std::unique_ptr<const Store> store, double max_staleness)
    : limits(call_limits),
      thread_count(threads),
      budget(max_memory),
      registry(store ? MakeCachingRegistry(std::move(store), budget, max_staleness)
                     : MakeMemoryRegistry(limits.max_models)),
      fits(limits.max_fits) {}

absl::StatusOr<ModelHandle> Backend::Acquire(Call& call, const std::string& name) const {
  DRAPE_RETURN_IF_ERROR(call.SetModel(name));
  DRAPE_ASSIGN_OR_RETURN(handle, registry->Acquire(name));
  call.summary.version = handle->version;
  return handle;
}

void Backend::RunLongWork(const std::function<void()>& work) const {
  tbb::task_arena(thread_count, /*reserved_for_masters=*/1, tbb::task_arena::priority::low)
      .execute(work);
}

void Backend::CountPoints(Call& call, const LoadedModel& model, std::int64_t count) {
  call.summary.point_count += count;
  model.usage->point_count += count;
  usage.point_count += count;
}

void Backend::CountQuery(const LoadedModel& model) {
  ++model.usage->query_count;
  ++usage.query_count;
}

}  // namespace drape::server
