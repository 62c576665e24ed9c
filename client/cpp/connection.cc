#include "client/cpp/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "drape/version.h"

namespace drape::client {
namespace {

constexpr char kUnreachable[] = "drape.client/unreachable";
constexpr char kRefitted[] = "drape.client/refitted";
constexpr absl::Duration kFirstPause = absl::Milliseconds(20);
constexpr absl::Duration kLongestPause = absl::Milliseconds(500);

bool IsLoopback(const std::string& address) {
  return address.starts_with("127.") || address.starts_with("localhost:") ||
         address.starts_with("[::1]");
}

absl::Status Check(const ConnectOptions& options) {
  if (options.address.empty() || options.address.starts_with("http://") ||
      options.address.starts_with("https://")) {
    return absl::InvalidArgumentError(
        absl::StrCat("the server's address is \"", options.address, "\"; it must be HOST:PORT"));
  }
  // gRPC aborts the process on metadata that is not printable.
  if (!std::ranges::all_of(options.token, absl::ascii_isprint)) {
    return absl::InvalidArgumentError("the token must be one line of printable ASCII characters");
  }
  if (options.timeout <= absl::ZeroDuration() || options.keepalive <= absl::ZeroDuration()) {
    return absl::InvalidArgumentError("the timeout and the keepalive time must be above zero");
  }
  if (!options.tls) return absl::OkStatus();
  if (options.tls->cert.empty() != options.tls->key.empty()) {
    return absl::InvalidArgumentError("mutual TLS needs both a client certificate and its key");
  }
  for (const auto& [what, pem] : {std::pair{"CA certificate", &options.tls->ca},
                                  {"client certificate", &options.tls->cert},
                                  {"client key", &options.tls->key}}) {
    if (!pem->empty() && !absl::StrContains(*pem, "-----BEGIN ")) {
      return absl::InvalidArgumentError(absl::StrCat("the TLS ", what, " is not PEM text"));
    }
  }
  return absl::OkStatus();
}

// A proxy whose upstream dies resets the stream, as does a server whose buffers are full, and one
// that is stopping cancels it. gRPC reports those under other codes than UNAVAILABLE.
bool IsCutOff(const grpc::Status& status) {
  const std::string& message = status.error_message();
  switch (status.error_code()) {
    case grpc::StatusCode::INTERNAL:
    case grpc::StatusCode::RESOURCE_EXHAUSTED:
      return absl::StrContains(message, "RST_STREAM");
    case grpc::StatusCode::UNKNOWN:
      return absl::StrContains(message, "Stream removed");
    case grpc::StatusCode::CANCELLED:
      return true;
    default:
      return false;
  }
}

}  // namespace

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(const ConnectOptions& options) {
  if (absl::Status status = Check(options); !status.ok()) return status;

  grpc::ChannelArguments arguments;
  arguments.SetUserAgentPrefix(absl::StrCat("drape-cpp/", kVersion));
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS,
                   std::min<int64_t>(absl::ToInt64Milliseconds(options.keepalive),
                                     std::numeric_limits<int>::max()));
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);  // A long fit is silent.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);  // Retry, below, knows about versions.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(64 * 1024 * 1024);  // Unary replies are not split.
  if (IsLoopback(options.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);

  std::shared_ptr<grpc::ChannelCredentials> credentials;
  if (const std::optional<TlsOptions>& tls = options.tls) {
    credentials = grpc::SslCredentials(
        {.pem_root_certs = tls->ca, .pem_private_key = tls->key, .pem_cert_chain = tls->cert});
    if (!tls->server_name.empty()) arguments.SetSslTargetNameOverride(tls->server_name);
  } else {
    credentials = grpc::InsecureChannelCredentials();
  }
  return std::make_shared<Connection>(
      options, grpc::CreateCustomChannel(options.address, credentials, arguments));
}

Connection::Connection(ConnectOptions options, std::shared_ptr<grpc::Channel> channel)
    : options_(std::move(options)), channel_(std::move(channel)), stub_(channel_) {}

absl::Time Connection::Deadline() const { return absl::Now() + options_.timeout; }

void Connection::Prepare(grpc::ClientContext& context, absl::Time deadline) const {
  // gRPC works on a connection only while a thread waits for it, or else once in five seconds, and
  // a call on a failed channel doesn't wait.
  if (channel_->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
    channel_->WaitForConnected(absl::ToChronoTime(std::min(deadline, absl::Now() + kLongestPause)));
  }
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
  if (deadline != absl::InfiniteFuture()) context.set_deadline(absl::ToChronoTime(deadline));
}

absl::Status Connection::Outcome(const grpc::Status& status) {
  const std::string& message = status.error_message();
  if (status.error_code() == grpc::StatusCode::UNAVAILABLE &&
      (message.starts_with("failed to connect") || message.starts_with("DNS resolution failed"))) {
    const size_t cause = message.rfind(": ");
    absl::Status unreachable = absl::UnavailableError(
        absl::StrCat("can't connect to ", options_.address, ": ",
                     cause == std::string::npos ? message : message.substr(cause + 2)));
    unreachable.SetPayload(kUnreachable, absl::Cord());
    return unreachable;
  }
  // This is all that gRPC says when it can't load the TLS files.
  if (options_.tls && message.starts_with("empty address list")) {
    return absl::InvalidArgumentError(
        "the TLS files can't be used; check that each is valid, and that the client's key belongs "
        "to its certificate");
  }
  reached_ = true;
  if (IsCutOff(status)) {
    return absl::UnavailableError(
        absl::StrCat("the call to ", options_.address, " was cut off: ", message));
  }
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED &&
      message == "Deadline Exceeded") {
    return absl::DeadlineExceededError(absl::StrCat(options_.address, " did not finish within ",
                                                    absl::FormatDuration(options_.timeout)));
  }
  return {static_cast<absl::StatusCode>(status.error_code()), message};
}

Retry::Retry(const Connection& connection, absl::Time deadline)
    : connection_(connection), deadline_(deadline), pause_(kFirstPause) {}

bool Retry::Again(const absl::Status& outcome) {
  if (!absl::IsUnavailable(outcome) || !connection_.reached_) return false;
  const absl::Time now = absl::Now();
  give_up_ = std::min({give_up_, deadline_, now + connection_.options_.retry_time});
  if (now + pause_ >= give_up_) return false;
  absl::SleepFor(pause_);
  pause_ = std::min(2 * pause_, kLongestPause);
  return true;
}

void Retry::Advanced() {
  give_up_ = absl::InfiniteFuture();
  pause_ = kFirstPause;
}

absl::Status RefittedError(std::string_view model, int64_t first_version, int64_t version) {
  absl::Status status = absl::AbortedError(absl::StrCat(
      "the server went away, and model \"", std::string(model), "\" has since gone from version ",
      first_version, " to ", version, "; ask again from the start"));
  status.SetPayload(kRefitted, absl::Cord());
  return status;
}

bool IsRefitted(const absl::Status& status) { return status.GetPayload(kRefitted).has_value(); }

bool IsUnreachable(const absl::Status& status) {
  return status.GetPayload(kUnreachable).has_value();
}

}  // namespace drape::client
