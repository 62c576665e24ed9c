// A chore that a thread of its own repeats.

#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace drape::server {

// Runs `chore` at once, and again `period` after each run, until it is destroyed.
class Periodic {
 public:
  Periodic(std::chrono::milliseconds period, std::function<void()> chore)
      : thread_([this, period, run = std::move(chore)] {
          do {
            run();
          } while (Sleep(period));
        }) {}

  // Waits for a run that is under way.
  ~Periodic() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

 private:
  // False if it is time to stop.
  bool Sleep(std::chrono::milliseconds period) {
    std::unique_lock lock(mutex_);
    return !wake_.wait_for(lock, period, [this] { return stopping_; });
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace drape::server
