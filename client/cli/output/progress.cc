#include "client/cli/output/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

using std::chrono_literals::operator""ms;

bool CanDraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace

ProgressBar::ProgressBar()
    : enabled_(CanDraw()), start_(Clock::now()), next_drawing_(start_ + 500ms) {}

void ProgressBar::Update(std::string_view stage, int64_t done, int64_t total) {
  if (!enabled_) return;
  const Clock::time_point now = Clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + 100ms;

  std::string line = "\r" + Printable(stage);
  if (total > 0) {
    constexpr int kWidth = 30;
    const double share = std::clamp(static_cast<double>(done) / total, 0.0, 1.0);
    const int filled = static_cast<int>(share * kWidth);
    absl::StrAppend(&line, " [", std::string(filled, '#'), std::string(kWidth - filled, '.'), "] ",
                    static_cast<int>(100 * share), "%");
  } else if (done > 0) {
    absl::StrAppend(&line, " ", done);
  }
  absl::StrAppend(&line, "  ", (now - start_) / 1000ms, " s\x1b[K");
  std::fputs(line.c_str(), stderr);
  drawn_ = true;
}

void ProgressBar::UpdateShare(std::string_view stage, double share, int64_t rows) {
  constexpr int64_t kSteps = 1000;
  if (share < 0) return Update(stage, rows, 0);
  Update(stage, static_cast<int64_t>(share * kSteps), kSteps);
}

void ProgressBar::Clear() {
  if (drawn_) std::fputs("\r\x1b[K", stderr);
  drawn_ = false;
}

void ShowWhile(std::string_view stage, const std::function<void()>& work) {
  ProgressBar bar;
  const std::future<void> done = std::async(std::launch::async, work);
  while (done.wait_for(100ms) == std::future_status::timeout) bar.Update(stage, 0, 0);
}

}  // namespace drape::cli
