// The fits under way: it limits their number and shows their progress.

#pragma once

#include <chrono>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace drape::server {

// Threads: safe from any, and so is a Ticket.
class FitBoard {
 public:
  struct Progress {
    std::string model;
    std::string stage;
    std::int64_t row_count = 0;
    std::chrono::steady_clock::time_point start;
  };

  // A place on the board, given up on destruction.
  class Ticket {
   public:
    Ticket(FitBoard& board, std::list<Progress>::iterator progress)
        : board_(board), progress_(progress) {}
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    void SetStage(std::string stage);
    void SetRowCount(std::int64_t row_count);

   private:
    FitBoard& board_;
    std::list<Progress>::iterator progress_;
  };

  explicit FitBoard(std::int64_t max_fits) : max_fits_(max_fits) {}

  // Never waits: fails as kResourceExhausted if the board is full.
  absl::StatusOr<std::unique_ptr<Ticket>> Enter(const std::string& model, std::string stage);

  // The oldest first.
  std::vector<Progress> List() const;

 private:
  const std::int64_t max_fits_;
  mutable std::mutex mutex_;
  std::list<Progress> fits_;
};

}  // namespace drape::server
