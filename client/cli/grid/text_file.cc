#include "client/cli/grid/text_file.h"

#include <cerrno>
#include <cstring>

#include "client/cli/output/console.h"

namespace drape::cli {

absl::Status SystemError() { return {absl::ErrnoToStatusCode(errno), std::strerror(errno)}; }

absl::StatusOr<TextFile> TextFile::Open(const std::string& path) {
  if (path == "-") return TextFile(nullptr);
  std::FILE* const file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) return SystemError();
  return TextFile(file);
}

absl::Status TextFile::Drain() {
  constexpr std::size_t kBlock = 65536;
  return text_.size() < kBlock ? absl::OkStatus() : Flush();
}

absl::Status TextFile::Flush() {
  absl::Status status;
  if (file_ == nullptr) {
    status = Print(text_);
  } else if (std::fwrite(text_.data(), 1, text_.size(), file_.get()) != text_.size()) {
    status = SystemError();
  }
  text_.clear();
  return status;
}

absl::Status TextFile::Close() {
  absl::Status status = Flush();
  if (file_ != nullptr && std::fclose(file_.release()) != 0) status.Update(SystemError());
  return status;
}

absl::Status WriteTextFile(const std::string& path, std::string text) {
  absl::StatusOr<TextFile> file = TextFile::Open(path);
  if (!file.ok()) return file.status();
  file->text() = std::move(text);
  return file->Close();
}

}  // namespace drape::cli
