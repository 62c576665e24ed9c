// The pauses between tries.

#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <random>
#include <thread>

namespace drape::server::s3 {

// Pauses grow, and are random so that servers that failed together do not return together.
class Backoff {
 public:
  explicit Backoff(std::chrono::seconds patience) : patience_(patience) {}

  // Pauses after a failure. False, at once, if `patience` has passed since the first.
  bool Wait() {
    const auto now = std::chrono::steady_clock::now();
    if (!deadline_) deadline_ = now + patience_;
    if (now >= *deadline_) return false;
    std::random_device random;
    std::this_thread::sleep_for(std::chrono::milliseconds(random() % longest_ms_));
    longest_ms_ = std::min(2 * longest_ms_, 1000U);
    return true;
  }

 private:
  std::chrono::seconds patience_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
  unsigned longest_ms_ = 20;
};

}  // namespace drape::server::s3
