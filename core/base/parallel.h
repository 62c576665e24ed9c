// Parallel loops that can be cancelled.

#pragma once

#include <cstddef>
#include <exception>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "drape/options.h"

namespace drape::core {

// Unwinds cancelled work. Model's functions turn it into a status; it never leaves the engine.
struct Cancelled : std::exception {};

// Throws Cancelled if the monitor asks for it.
void CheckCancelled(const Monitor& monitor);
// The same, and then tells the monitor of a new stage.
void BeginStage(const Monitor& monitor, std::string_view stage);

// Calls body(begin, end) for the ranges [0, chunk), [chunk, 2 chunk), ... up to `count`, on any
// threads of the caller's arena. The ranges don't depend on the number of threads.
void ForChunks(std::size_t count, std::size_t chunk, const Monitor& monitor,
               absl::FunctionRef<void(std::size_t, std::size_t)> body);

// Runs two tasks, on two threads if there are two. The caller's thread takes the first, and
// can't help with the second's parallel loops.
void SideBySide(const Monitor& monitor, absl::FunctionRef<void()> first,
                absl::FunctionRef<void()> second);

// Calls body(i) for each i in [0, count), where one call takes about a microsecond or less.
template <class Body>
void ForEach(std::size_t count, const Monitor& monitor, const Body& body) {
  ForChunks(count, 1024, monitor, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

}  // namespace drape::core
