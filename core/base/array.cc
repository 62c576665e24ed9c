#include "core/base/array.h"

#include <sys/mman.h>

namespace drape::core {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kPage = std::size_t{64} << 10;  // A multiple of every common page size.
constexpr std::align_val_t kCacheLine{64};

std::size_t RoundUp(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

}  // namespace

void* AllocateBulk(std::size_t bytes) {
  if (bytes < kHugePage) return ::operator new(bytes, kCacheLine);
  // Map a huge page too much, and trim both ends so that the block starts on one.
  const std::size_t length = RoundUp(bytes, kPage);
  void* mapped =
      mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t lead = RoundUp(address, kHugePage) - address;
  char* block = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(block + length, kHugePage - lead);
  madvise(block, length, MADV_HUGEPAGE);  // Only advice: a refusal costs speed alone.
  return block;
}

void FreeBulk(void* block, std::size_t bytes) {
  if (bytes < kHugePage) {
    ::operator delete(block, kCacheLine);
  } else {
    munmap(block, RoundUp(bytes, kPage));
  }
}

}  // namespace drape::core
