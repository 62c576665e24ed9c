// A progress bar on standard error.

#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>

namespace drape::cli {

// Draws only on a terminal, only once the work has taken half a second, and at most ten times a
// second, so Update is cheap to call. Threads: one at a time.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { Clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // Whether anything will ever be drawn.
  bool enabled() const { return enabled_; }

  // With a `total` of 0 there is no bar, only the stage, `done` if it is not 0, and the time.
  void Update(std::string_view stage, int64_t done, int64_t total);

  // With a bar if `share` is from 0 to 1; if it is negative, with the count of rows.
  void UpdateShare(std::string_view stage, double share, int64_t rows);

  // Wipes the line. Call it before printing anything else.
  void Clear();

 private:
  using Clock = std::chrono::steady_clock;

  const bool enabled_;
  const Clock::time_point start_;
  Clock::time_point next_drawing_;
  bool drawn_ = false;
};

// Runs `work`, which has no measure of its own, and shows the time that it takes.
void ShowWhile(std::string_view stage, const std::function<void()>& work);

}  // namespace drape::cli
