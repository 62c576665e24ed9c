// Standard output, for results, and standard error, for everything else.

#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace drape::cli {

// Makes a failed write an error rather than a signal, and keeps files and sockets from taking the
// place of a standard stream that was closed. Call it first.
void PrepareConsole();

// Writes all of `text` to standard output, unbuffered. If the reader has gone, as `head` does, the
// error has no message.
absl::Status Print(std::string_view text);

// Writes one line to standard error, made Printable.
void Note(std::string_view line);
void Warn(std::string_view line);

// Whether a byte of UTF-8 goes on with a character rather than starts one.
inline bool IsContinuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

// `text` with control characters spelled out, so that it can't steer a terminal or fake a line.
std::string Printable(std::string_view text);

}  // namespace drape::cli
