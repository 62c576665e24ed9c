// What this process may use of its machine.

#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drape::server {

struct CgroupQuota {
  std::optional<double> cpus;
  std::optional<std::int64_t> memory_bytes;
};

// The tightest limits of this process's cgroups, version 1 or 2, and of their ancestors.
// `root` is put before /proc and /sys.
CgroupQuota ReadCgroupQuota(const std::string& root = "");

// The CPUs that the process may run on, or its quota rounded up if that is less.
int UsableCpuCount(const CgroupQuota& quota);

// The machine's memory, or the quota if that is less.
std::int64_t UsableMemoryBytes(const CgroupQuota& quota);

}  // namespace drape::server
