#include "client/cpp/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>

#include <algorithm>
#include <limits>
#include <random>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "drape/version.h"

namespace drape::client {
namespace {

constexpr char kUnreachable[] = "drape.client/unreachable";
constexpr char kRefitted[] = "drape.client/refitted";
constexpr char kUnchanged[] = "drape-unchanged";
constexpr absl::Duration kFirstPause = absl::Milliseconds(20);
constexpr absl::Duration kLongestPause = absl::Milliseconds(500);
// How long a replica comes last after it was unavailable, and after it let a call time out.
constexpr absl::Duration kShortShun = absl::Seconds(2), kLongShun = absl::Seconds(30);

std::vector<std::string> SplitAddresses(const std::string& text) {
  // These are gRPC's own forms, in which a comma has a meaning.
  for (const char* scheme : {"ipv4:", "ipv6:", "unix:"}) {
    if (text.starts_with(scheme)) return {text};
  }
  std::vector<std::string> addresses = absl::StrSplit(text, ',');
  for (std::string& address : addresses) absl::StripAsciiWhitespace(&address);
  return addresses;
}

bool IsLoopback(const std::string& address) {
  return address.starts_with("127.") || address.starts_with("localhost:") ||
         address.starts_with("[::1]");
}

absl::Status Check(const ConnectOptions& options) {
  for (const std::string& address : SplitAddresses(options.address)) {
    if (address.empty() || address.starts_with("http://") || address.starts_with("https://")) {
      return absl::InvalidArgumentError(
          absl::StrCat("the server's address is \"", options.address,
                       "\"; it must be HOST:PORT, or several of those joined by commas"));
    }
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

// Whether the server ended work that was under way, rather than failed at it.
bool WasHandedBack(const grpc::ClientContext& context) {
  const auto& trailers = context.GetServerTrailingMetadata();
  const auto found = trailers.find(kUnchanged);
  return found != trailers.end() && found->second == "ended";
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address,
                                           const ConnectOptions& options) {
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
  if (IsLoopback(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);

  std::shared_ptr<grpc::ChannelCredentials> credentials;
  if (const std::optional<TlsOptions>& tls = options.tls) {
    credentials = grpc::SslCredentials(
        {.pem_root_certs = tls->ca, .pem_private_key = tls->key, .pem_cert_chain = tls->cert});
    if (!tls->server_name.empty()) arguments.SetSslTargetNameOverride(tls->server_name);
  } else {
    credentials = grpc::InsecureChannelCredentials();
  }
  return grpc::CreateCustomChannel(address, credentials, arguments);
}

}  // namespace

Replica::Replica(std::string its_address, const ConnectOptions& options)
    : address(std::move(its_address)), channel(OpenChannel(address, options)), stub(channel) {}

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(const ConnectOptions& options) {
  if (absl::Status status = Check(options); !status.ok()) return status;
  return std::make_shared<Connection>(options);
}

// The first turn is random, so that many short programs spread their calls too.
Connection::Connection(ConnectOptions options)
    : options_(std::move(options)), turn_(std::random_device()()) {
  for (std::string& address : SplitAddresses(options_.address)) {
    replicas_.emplace_back(std::move(address), options_);
  }
}

absl::Time Connection::Deadline() const { return absl::Now() + options_.timeout; }

void Connection::Prepare(grpc::ClientContext& context, absl::Time deadline) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
  if (deadline != absl::InfiniteFuture()) context.set_deadline(absl::ToChronoTime(deadline));
}

std::vector<Replica*> Connection::ReplicasInTurn() {
  std::vector<Replica*> order(replicas_.size());
  const size_t turn = turn_++;
  for (size_t i = 0; i < order.size(); ++i) order[i] = &replicas_[(turn + i) % order.size()];
  const int64_t now = absl::GetCurrentTimeNanos();
  std::ranges::stable_partition(order,
                                [now](Replica* it) { return it->shunned_until_nanos <= now; });
  return order;
}

Retry::Retry(Connection& connection, absl::Time deadline)
    : connection_(connection),
      replicas_(connection.ReplicasInTurn()),
      deadline_(deadline),
      pause_(kFirstPause) {}

void Retry::Prepare(grpc::ClientContext& context) {
  // gRPC works on a connection only while a thread waits for it, or else once in five seconds, and
  // a call on a failed channel doesn't wait.
  if (replica().channel->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
    const bool others_remain = failure_count_ + 1 < replicas_.size();
    const absl::Duration patience = others_remain ? kFirstPause : kLongestPause;
    replica().channel->WaitForConnected(
        absl::ToChronoTime(std::min(deadline_, absl::Now() + patience)));
  }
  connection_.Prepare(context, deadline_);
  attempt_start_ = absl::Now();
}

absl::Status Retry::Outcome(const grpc::Status& status, const grpc::ClientContext& context) {
  absl::Status outcome = InPlainWords(status);
  if (!IsUnreachable(outcome)) connection_.reached_ = true;
  if (absl::IsDeadlineExceeded(outcome)) {
    replica().shunned_until_nanos = absl::ToUnixNanos(absl::Now() + kLongShun);
  }
  // Long work that a stopping server hands back may meet the next restart too.
  if (WasHandedBack(context) && absl::Now() - attempt_start_ > connection_.options_.retry_time) {
    Advanced();
  }
  return outcome;
}

absl::Status Retry::InPlainWords(const grpc::Status& status) const {
  const std::string& address = replica().address;
  const ConnectOptions& options = connection_.options_;
  const std::string& message = status.error_message();
  if (status.error_code() == grpc::StatusCode::UNAVAILABLE &&
      (message.starts_with("failed to connect") || message.starts_with("DNS resolution failed") ||
       message.starts_with("errors resolving"))) {
    const size_t cause = message.rfind(": ");
    absl::Status unreachable = absl::UnavailableError(
        absl::StrCat("can't connect to ", address, ": ",
                     cause == std::string::npos ? message : message.substr(cause + 2)));
    unreachable.SetPayload(kUnreachable, absl::Cord());
    return unreachable;
  }
  // This is all that gRPC says when it can't load the TLS files.
  if (options.tls && message.starts_with("empty address list")) {
    return absl::InvalidArgumentError(
        "the TLS files can't be used; check that each is valid, and that the client's key belongs "
        "to its certificate");
  }
  if (IsCutOff(status)) {
    return absl::UnavailableError(absl::StrCat("the call to ", address, " was cut off: ", message));
  }
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED &&
      message == "Deadline Exceeded") {
    return absl::DeadlineExceededError(
        absl::StrCat(address, " did not finish within ", absl::FormatDuration(options.timeout)));
  }
  return {static_cast<absl::StatusCode>(status.error_code()), message};
}

bool Retry::Elsewhere(const absl::Status& outcome) {
  if (!absl::IsUnavailable(outcome)) return false;
  replica().shunned_until_nanos = absl::ToUnixNanos(absl::Now() + kShortShun);
  return ++failure_count_ % replicas_.size() != 0;
}

bool Retry::Again(const absl::Status& outcome) {
  if (Elsewhere(outcome)) return true;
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

bool SaysUnchanged(const grpc::ClientContext& context) {
  return context.GetServerTrailingMetadata().contains(kUnchanged);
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
