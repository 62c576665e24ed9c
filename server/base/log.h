// Structured logs on standard error: one line for each event, as `key=value` text or as JSON.

#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace drape::server {

enum class LogLevel : std::uint8_t { kInfo, kWarning, kError };
enum class LogFormat : std::uint8_t { kText, kJson };

// One key and its value. The key must be a literal.
struct LogField {
  LogField(const char* name, absl::string_view text) : key(name), value(text) {}
  template <typename Number>
    requires std::integral<Number> || std::floating_point<Number>
  LogField(const char* name, Number number)
      : key(name), value(absl::StrCat(number)), is_number(true) {}

  const char* key;
  std::string value;
  bool is_number = false;
};

// Call it before any thread logs. Until then the format is text and the level is info.
void ConfigureLog(LogFormat format, LogLevel least_level);

// Safe from any thread. No value can break the line or forge a field.
void Log(LogLevel level, absl::string_view event, const std::vector<LogField>& fields = {});

}  // namespace drape::server
