// Buffered text output that notices a failed write.

#pragma once

#include <cstdio>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace drape::cli {

using CFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

// The error in errno.
absl::Status SystemError();

// Append to `text`, call Drain now and then, and Close at the end.
class TextFile {
 public:
  // The path "-" is standard output.
  static absl::StatusOr<TextFile> Open(const std::string& path);

  std::string& text() { return text_; }

  // Writes the text out, if enough has gathered.
  absl::Status Drain();
  absl::Status Close();

 private:
  explicit TextFile(std::FILE* file) : file_(file, std::fclose) {}
  absl::Status Flush();

  CFile file_;  // Null for standard output.
  std::string text_;
};

// Makes `text` the whole of a file.
absl::Status WriteTextFile(const std::string& path, std::string text);

}  // namespace drape::cli
