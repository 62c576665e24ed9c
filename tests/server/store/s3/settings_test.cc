#include "server/store/s3/settings.h"

#include <gmock/gmock.h>

#include <map>

#include "server/base/units.h"
#include "server/store/s3/upload.h"
#include "tests/support/scratch.h"

namespace drape::server::s3 {
namespace {

Environment With(const std::map<std::string, std::string>& variables) {
  return
      [variables](const char* name) { return variables.contains(name) ? variables.at(name) : ""; };
}

TEST(S3Settings, FindsTheBucket) {
  const auto address = [](const char* url, const std::map<std::string, std::string>& variables) {
    const Settings settings = *Settings::Read(url, With(variables));
    return settings.bucket_url + " " + settings.prefix + " " + settings.region;
  };
  EXPECT_EQ(address("s3://b/x/y", {{"AWS_REGION", "eu-west-1"}, {"AWS_DEFAULT_REGION", "other"}}),
            "https://b.s3.eu-west-1.amazonaws.com x/y/ eu-west-1");
  EXPECT_EQ(address("s3://a.b/", {{"AWS_DEFAULT_REGION", "cn-north-1"}}),
            "https://s3.cn-north-1.amazonaws.com.cn/a.b  cn-north-1");
  EXPECT_EQ(address("s3://b/x/", {{"AWS_ENDPOINT_URL_S3", "http://[::1]:9/"},
                                  {"AWS_ENDPOINT_URL", "https://other"}}),
            "http://[::1]:9/b x/ us-east-1");
}

TEST(S3Settings, RefusesWhatItWouldHaveToGuess) {
  for (const char* url : {"/data", "s3://", "s3:///x", "s3://../x", "s3://b//x", "s3://b/x/../y"}) {
    EXPECT_CODE(Settings::Read(url, With({{"AWS_REGION", "r"}})), kInvalidArgument);
  }
  EXPECT_CODE(Settings::Read("s3://b", With({})), kInvalidArgument);
  EXPECT_CODE(Settings::Read("s3://b", With({{"AWS_REGION", "r.example/"}})), kInvalidArgument);
  for (const char* endpoint : {"host:9000", "ftp://host", "http://key:secret@host"}) {
    EXPECT_CODE(Settings::Read("s3://b", With({{"AWS_ENDPOINT_URL", endpoint}})), kInvalidArgument);
  }
}

TEST(S3Keys, ComeFromTheVariablesAndElseFromTheFile) {
  const Scratch home;
  EXPECT_CODE(Keys::Read(With({{"HOME", home.path()}})), kInvalidArgument);
  home.Write(".aws/credentials",
             "[default]\r\naws_access_key_id = one\r\naws_secret_access_key=a=b\r\n"
             "# aws_session_token = old\n[ work ]\nAWS_ACCESS_KEY_ID=two\n"
             "aws_secret_access_key = c\naws_session_token = d\n");
  const auto read = [&](std::map<std::string, std::string> variables) {
    variables["HOME"] = home.path();
    return Keys::Read(With(variables));
  };
  EXPECT_EQ(*read({}), (Keys{"one", "a=b", ""}));
  EXPECT_EQ(*read({{"AWS_PROFILE", "work"}}), (Keys{"two", "c", "d"}));
  EXPECT_EQ(*read({{"AWS_ACCESS_KEY_ID", "three"}, {"AWS_SECRET_ACCESS_KEY", "e\n"}}),
            (Keys{"three", "e", ""}));
  EXPECT_CODE(read({{"AWS_PROFILE", "play"}}), kInvalidArgument);
  EXPECT_CODE(read({{"AWS_ACCESS_KEY_ID", "three"}}), kInvalidArgument);
}

TEST(S3Upload, PartsKeepWithinTheLimitsOfS3) {
  for (const std::int64_t size : {kKiB, 5 * kGiB + 1, 80'000 * kMiB + 1, 5 * 1024 * kGiB}) {
    EXPECT_GE(PartSize(size), 5 * kMiB);
    EXPECT_LE(PartSize(size), 5 * kGiB);
    EXPECT_GE(10'000 * PartSize(size), size);
  }
}

}  // namespace
}  // namespace drape::server::s3
