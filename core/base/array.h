// A vector for the engine's large tables.

#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

namespace drape::core {

// Memory aligned to a cache line. A large block comes straight from the system, in huge pages
// where it offers them, and goes straight back: queries miss the TLB less, and a fit's scratch
// tables don't linger in the heap. Throws std::bad_alloc.
void* AllocateBulk(std::size_t bytes);
void FreeBulk(void* block, std::size_t bytes);

template <class T>
struct BulkAllocator {
  using value_type = T;

  BulkAllocator() = default;
  template <class U>
  explicit BulkAllocator(const BulkAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(AllocateBulk(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) {
    FreeBulk(static_cast<void*>(block), count * sizeof(T));
  }

  template <class U>
  void construct(U* at) {
    ::new (static_cast<void*>(at)) U;
  }
  template <class U, class First, class... Rest>
  void construct(U* at, First&& first, Rest&&... rest) {
    ::new (static_cast<void*>(at)) U(std::forward<First>(first), std::forward<Rest>(rest)...);
  }

  bool operator==(const BulkAllocator&) const = default;
};

// Unlike std::vector, Array<T>(n) and resize(n) leave trivial elements uninitialised.
template <class T>
using Array = std::vector<T, BulkAllocator<T>>;

// The memory that the vectors hold.
template <class... Vectors>
std::int64_t BytesOf(const Vectors&... vectors) {
  return (static_cast<std::int64_t>(vectors.size() * sizeof(typename Vectors::value_type)) + ...);
}

}  // namespace drape::core
