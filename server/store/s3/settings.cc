#include "server/store/s3/settings.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"

namespace drape::server::s3 {
namespace {

using core::Invalid;
using core::Quoted;

std::string FirstSet(const Environment& environment, std::initializer_list<const char*> variables) {
  for (const char* variable : variables) {
    if (std::string value = environment(variable); !value.empty()) return value;
  }
  return "";
}

bool IsWord(absl::string_view text, absl::string_view punctuation) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [&](char c) {
    return absl::ascii_isalnum(c) || absl::StrContains(punctuation, c);
  });
}

absl::StatusOr<std::string> ReadPrefix(absl::string_view path) {
  absl::ConsumeSuffix(&path, "/");
  if (path.empty()) return "";
  for (const absl::string_view part : absl::StrSplit(path, '/')) {
    // Clients and proxies would tidy such parts away.
    if (part.empty() || part == "." || part == "..") {
      return Invalid(R"(a part of the prefix is empty, "." or ".."; leave it out)");
    }
  }
  return absl::StrCat(path, "/");
}

absl::StatusOr<std::string> BucketAt(absl::string_view endpoint, const std::string& bucket) {
  absl::ConsumeSuffix(&endpoint, "/");
  absl::string_view host = endpoint;
  if (!(absl::ConsumePrefix(&host, "https://") || absl::ConsumePrefix(&host, "http://")) ||
      !IsWord(host, ".-_:[]/")) {
    // It is not shown, since it may hold a password.
    return Invalid("AWS_ENDPOINT_URL must look like https://HOST or http://HOST:PORT");
  }
  return absl::StrCat(endpoint, "/", bucket);
}

std::string BucketAtAws(const std::string& region, const std::string& bucket) {
  const std::string host =
      absl::StrCat("s3.", region, ".amazonaws.com", absl::StartsWith(region, "cn-") ? ".cn" : "");
  // AWS's certificate does not cover a bucket's name with dots.
  return absl::StrContains(bucket, '.') ? absl::StrCat("https://", host, "/", bucket)
                                        : absl::StrCat("https://", bucket, ".", host);
}

absl::StatusOr<Keys> ReadCredentialsFile(const Environment& environment) {
  std::string path = environment("AWS_SHARED_CREDENTIALS_FILE");
  if (path.empty()) path = environment("HOME") + "/.aws/credentials";
  std::string profile = environment("AWS_PROFILE");
  if (profile.empty()) profile = "default";

  std::ifstream file(path);
  if (!file.is_open()) {
    const std::string cause = std::generic_category().message(errno);
    return Invalid("there are no keys: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or put ",
                   "them in the credentials file ", path, " (", cause, ")");
  }
  Keys keys;
  bool in_profile = false;
  for (std::string text; std::getline(file, text);) {
    absl::string_view line = absl::StripAsciiWhitespace(text);
    if (absl::ConsumePrefix(&line, "[")) {
      in_profile = absl::StripAsciiWhitespace(line.substr(0, line.find(']'))) == profile;
    } else if (in_profile) {
      const std::pair<absl::string_view, absl::string_view> setting =
          absl::StrSplit(line, absl::MaxSplits('=', 1));
      const std::string name = absl::AsciiStrToLower(absl::StripAsciiWhitespace(setting.first));
      const std::string value(absl::StripAsciiWhitespace(setting.second));
      if (name == "aws_access_key_id") keys.id = value;
      if (name == "aws_secret_access_key") keys.secret = value;
      if (name == "aws_session_token") keys.session_token = value;
    }
  }
  if (!keys.id.empty() && !keys.secret.empty()) return keys;
  return Invalid("the credentials file ", path, " lacks aws_access_key_id or ",
                 "aws_secret_access_key for the profile ", Quoted(profile),
                 "; add them, or set AWS_PROFILE");
}

}  // namespace

std::string ProcessVariable(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? "" : value;
}

absl::StatusOr<Settings> Settings::Read(const std::string& url, const Environment& environment) {
  absl::string_view rest = url;
  const bool is_s3 = absl::ConsumePrefix(&rest, "s3://");
  const std::pair<std::string, absl::string_view> parts =
      absl::StrSplit(rest, absl::MaxSplits('/', 1));
  const std::string& bucket = parts.first;
  if (!is_s3 || !IsWord(bucket, ".-_") || !absl::ascii_isalnum(bucket[0])) {
    return Invalid("it must look like s3://BUCKET/PREFIX; for a folder, use --data-dir");
  }
  DRAPE_ASSIGN_OR_RETURN(prefix, ReadPrefix(parts.second));

  const std::string endpoint = FirstSet(environment, {"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"});
  std::string region = FirstSet(environment, {"AWS_REGION", "AWS_DEFAULT_REGION"});
  if (region.empty() && endpoint.empty()) {
    return Invalid("set AWS_REGION to the bucket's region, or AWS_ENDPOINT_URL to its server");
  }
  if (region.empty()) region = "us-east-1";
  if (!IsWord(region, "-_")) {
    return Invalid("AWS_REGION is ", Quoted(region), "; it must be a name such as eu-west-1");
  }
  const absl::StatusOr<std::string> bucket_url =
      endpoint.empty() ? BucketAtAws(region, bucket) : BucketAt(endpoint, bucket);
  DRAPE_RETURN_IF_ERROR(bucket_url.status());
  return Settings{*bucket_url, prefix, region, environment("AWS_CA_BUNDLE")};
}

absl::StatusOr<Keys> Keys::Read(const Environment& environment) {
  // A secret that was made from a file often ends in a newline.
  const auto read = [&](const char* variable) {
    return std::string(absl::StripAsciiWhitespace(environment(variable)));
  };
  Keys keys{read("AWS_ACCESS_KEY_ID"), read("AWS_SECRET_ACCESS_KEY"), read("AWS_SESSION_TOKEN")};
  if (keys.id.empty() && keys.secret.empty()) return ReadCredentialsFile(environment);
  if (keys.id.empty() || keys.secret.empty()) {
    return Invalid("only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set; set both");
  }
  return keys;
}

}  // namespace drape::server::s3
