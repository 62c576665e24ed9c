#include "client/cli/output/console.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace drape::cli {

void PrepareConsole() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // Opened the wrong way round, so that using it still fails.
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

absl::Status Print(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(STDOUT_FILENO, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd writable{.fd = STDOUT_FILENO, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno == EPIPE) {
      return absl::CancelledError("");
    } else if (errno != EINTR) {
      return absl::DataLossError(
          absl::StrCat("can't write to standard output: ", std::strerror(errno)));
    }
  }
  return absl::OkStatus();
}

void Note(std::string_view line) { std::fputs((Printable(line) + "\n").c_str(), stderr); }

void Warn(std::string_view line) { Note("warning: " + std::string(line)); }

std::string Printable(std::string_view text) {
  std::string printable;
  for (size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    // U+0080 to U+009F are controls too.
    const bool high_control = byte == 0xC2 && i + 1 < text.size() &&
                              (static_cast<unsigned char>(text[i + 1]) & 0xE0U) == 0x80U;
    if (high_control) byte = text[++i];
    if (high_control || byte < 0x20 || byte == 0x7F) {
      absl::StrAppend(&printable, "\\x", absl::Hex(byte, absl::kZeroPad2));
    } else {
      printable += text[i];
    }
  }
  return printable;
}

}  // namespace drape::cli
