#include "server/base/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace drape::server {
namespace {

// The file's word at `position`, if it is a positive number. "max" and -1 mean no limit.
std::optional<std::int64_t> ReadLimit(const std::string& path, int position = 0) {
  std::ifstream file(path);
  std::string word;
  for (int i = 0; i <= position; ++i) file >> word;
  std::int64_t limit = 0;
  if (!file || !absl::SimpleAtoi(word, &limit) || limit <= 0) return std::nullopt;
  return limit;
}

template <typename T>
void Tighten(std::optional<T>& limit, std::optional<T> other) {
  if (other && (!limit || *other < *limit)) limit = other;
}

std::optional<double> Ratio(std::optional<std::int64_t> quota, std::optional<std::int64_t> period) {
  if (!quota || !period) return std::nullopt;
  return static_cast<double>(*quota) / static_cast<double>(*period);
}

// Each version has its own names, so a folder is simply asked for both.
void TightenByFolder(const std::string& folder, CgroupQuota& quota) {
  Tighten(quota.memory_bytes, ReadLimit(folder + "/memory.max"));
  Tighten(quota.memory_bytes, ReadLimit(folder + "/memory.limit_in_bytes"));
  Tighten(quota.cpus, Ratio(ReadLimit(folder + "/cpu.max"), ReadLimit(folder + "/cpu.max", 1)));
  Tighten(quota.cpus,
          Ratio(ReadLimit(folder + "/cpu.cfs_quota_us"), ReadLimit(folder + "/cpu.cfs_period_us")));
}

}  // namespace

CgroupQuota ReadCgroupQuota(const std::string& root) {
  CgroupQuota quota;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // "ID:CONTROLLERS:PATH", with no controllers in version 2.
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    for (const absl::string_view controller : absl::StrSplit(parts[1], ',')) {
      // A container may see its own group at the mount's top, under a path that isn't there.
      std::string folder = root + "/sys/fs/cgroup/";
      folder += std::string(controller);
      for (const absl::string_view step : absl::StrSplit(parts[2], '/')) {
        folder += '/' + std::string(step);
        TightenByFolder(folder, quota);
      }
    }
  }
  return quota;
}

int UsableCpuCount(const CgroupQuota& quota) {
  cpu_set_t allowed;
  const double cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
  return std::max(1, static_cast<int>(std::ceil(std::min(cpus, quota.cpus.value_or(cpus)))));
}

std::int64_t UsableMemoryBytes(const CgroupQuota& quota) {
  const std::int64_t installed = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  return std::min(installed, quota.memory_bytes.value_or(installed));
}

}  // namespace drape::server
