#include "server/rpc/fit_board.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace drape::server {

FitBoard::Ticket::~Ticket() {
  const std::lock_guard lock(board_.mutex_);
  board_.fits_.erase(progress_);
}

void FitBoard::Ticket::SetStage(std::string stage) {
  const std::lock_guard lock(board_.mutex_);
  progress_->stage = std::move(stage);
}

void FitBoard::Ticket::SetRowCount(std::int64_t row_count) {
  const std::lock_guard lock(board_.mutex_);
  progress_->row_count = row_count;
}

absl::StatusOr<std::unique_ptr<FitBoard::Ticket>> FitBoard::Enter(const std::string& model,
                                                                  std::string stage) {
  const std::lock_guard lock(mutex_);
  if (std::ssize(fits_) >= max_fits_) {
    return absl::ResourceExhaustedError(absl::StrCat("too many fits are under way: --max-fits is ",
                                                     max_fits_,
                                                     "; try again later, or raise the limit"));
  }
  fits_.push_back({model, std::move(stage), 0, std::chrono::steady_clock::now()});
  return std::make_unique<Ticket>(*this, std::prev(fits_.end()));
}

std::vector<FitBoard::Progress> FitBoard::List() const {
  const std::lock_guard lock(mutex_);
  return {fits_.begin(), fits_.end()};
}

}  // namespace drape::server
