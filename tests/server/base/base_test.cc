#include <gmock/gmock.h>

#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/base/units.h"
#include "tests/support/scratch.h"

namespace drape::server {
namespace {

TEST(Text, JsonStringsAreOneLineOfUtf8) {
  EXPECT_EQ(JsonString("a\"b\\c\n\x1b[0m\x7f"), R"("a\"b\\c\u000a\u001b[0m\u007f")");
  EXPECT_EQ(JsonString("°C €𝄞"), "\"°C €𝄞\"");
  // A stray byte, an overlong slash, a surrogate, and a character that is cut short.
  EXPECT_EQ(JsonString("\xff|\xc0\xaf|\xed\xa0\x80|\xe2\x82"),
            R"("\ufffd|\ufffd\ufffd|\ufffd\ufffd\ufffd|\ufffd\ufffd")");
}

TEST(Text, ShortenCutsBetweenCharacters) {
  EXPECT_EQ(Shorten("a€b", 5), "a€b");
  EXPECT_EQ(Shorten("a€b", 4), "a€...");
  EXPECT_EQ(Shorten("a€b", 3), "a...");
}

TEST(Text, FormatsBytes) {
  EXPECT_EQ(FormatBytes(1023), "1023 bytes");
  EXPECT_EQ(FormatBytes(3 * kGiB / 2), "1.5 GiB");
}

TEST(Cgroup, Version2TakesTheTightestAncestor) {
  const Scratch root;
  root.Write("proc/self/cgroup", "0::/pods/drape\n");
  root.Write("sys/fs/cgroup/pods/memory.max", "1073741824\n");
  root.Write("sys/fs/cgroup/pods/cpu.max", "max 100000\n");
  root.Write("sys/fs/cgroup/pods/drape/memory.max", "max\n");
  root.Write("sys/fs/cgroup/pods/drape/cpu.max", "150000 100000\n");
  const CgroupQuota quota = ReadCgroupQuota(root.path());
  EXPECT_EQ(quota.memory_bytes, kGiB);
  EXPECT_EQ(quota.cpus, 1.5);
}

TEST(Cgroup, Version1InAContainerHasItsGroupAtTheTop) {
  const Scratch root;
  root.Write("proc/self/cgroup", "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/\n");
  root.Write("sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  const CgroupQuota quota = ReadCgroupQuota(root.path());
  EXPECT_EQ(UsableMemoryBytes(quota), 512 * kMiB);
  EXPECT_EQ(UsableCpuCount(quota), 1);
}

TEST(Cgroup, WithoutLimitsTheMachineDecides) {
  const Scratch root;
  root.Write("proc/self/cgroup", "4:memory:/\n2:cpu:/\n");
  root.Write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  const CgroupQuota quota = ReadCgroupQuota(root.path());
  EXPECT_EQ(quota.cpus, std::nullopt);
  EXPECT_EQ(UsableMemoryBytes(quota), UsableMemoryBytes({}));
  EXPECT_EQ(UsableCpuCount({.cpus = 1e6}), UsableCpuCount({}));
}

}  // namespace
}  // namespace drape::server
