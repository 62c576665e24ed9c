#include "server/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <memory>

#include "absl/strings/ascii.h"
#include "server/base/text.h"

namespace drape::server {
namespace {

constexpr char kTextPattern[] = "time=%Y-%m-%dT%H:%M:%S.%eZ level=%l %v";
constexpr char kJsonPattern[] = R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})";

struct Logger {
  Logger() { lines.set_pattern(kTextPattern, spdlog::pattern_time_type::utc); }

  spdlog::logger lines{"drape", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
  LogFormat format = LogFormat::kText;
};

// Never destroyed: gRPC's threads may log while the process exits.
Logger& TheLogger() {
  static auto* const logger = new Logger;
  return *logger;
}

spdlog::level::level_enum ToSpdlog(LogLevel level) {
  constexpr std::array kLevels = {spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  return kLevels[static_cast<int>(level)];
}

bool IsBareWord(absl::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) {
    return absl::ascii_isgraph(c) && c != '"' && c != '\\' && c != '=';
  });
}

std::string Format(const LogField& field, LogFormat format) {
  if (format == LogFormat::kJson) {
    return absl::StrCat("\"", field.key,
                        "\":", field.is_number ? field.value : JsonString(field.value));
  }
  return absl::StrCat(field.key, "=",
                      IsBareWord(field.value) ? field.value : JsonString(field.value));
}

}  // namespace

void ConfigureLog(LogFormat format, LogLevel least_level) {
  Logger& logger = TheLogger();
  logger.format = format;
  logger.lines.set_level(ToSpdlog(least_level));
  logger.lines.set_pattern(format == LogFormat::kJson ? kJsonPattern : kTextPattern,
                           spdlog::pattern_time_type::utc);
}

void Log(LogLevel level, absl::string_view event, const std::vector<LogField>& fields) {
  Logger& logger = TheLogger();
  if (!logger.lines.should_log(ToSpdlog(level))) return;
  const char* separator = logger.format == LogFormat::kJson ? "," : " ";
  std::string line = Format({"event", event}, logger.format);
  for (const LogField& field : fields) {
    absl::StrAppend(&line, separator, Format(field, logger.format));
  }
  logger.lines.log(ToSpdlog(level), spdlog::string_view_t(line));
}

}  // namespace drape::server
