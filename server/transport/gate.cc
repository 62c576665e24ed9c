#include "server/transport/gate.h"

#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/method_handler.h>

#include <array>
#include <chrono>
#include <deque>
#include <exception>
#include <new>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/rpc/handlers.h"
#include "server/transport/grpc_call.h"

namespace drape::server {
namespace {

// A status travels in a header, which proxies and clients limit to a few KiB.
constexpr std::size_t kMaxErrorBytes = 1000;

struct Route {
  const char* method;
  Permission permission;
  CallKind kind;
  absl::Status (*handler)(Backend&, Call&);
};

constexpr std::array<Route, 8> kRoutes = {{
    {"Fit", Permission::kWrite, CallKind::kStream, HandleFit},
    {"Evaluate", Permission::kRead, CallKind::kStream, HandleEvaluate},
    {"Gradient", Permission::kRead, CallKind::kStream, HandleGradient},
    {"Grid", Permission::kRead, CallKind::kStream, HandleGrid},
    {"Integrate", Permission::kRead, CallKind::kUnary, HandleIntegrate},
    {"Validate", Permission::kRead, CallKind::kUnary, HandleValidate},
    {"Stats", Permission::kRead, CallKind::kUnary, HandleStats},
    {"Delete", Permission::kWrite, CallKind::kUnary, HandleDelete},
}};

absl::string_view Authorization(const grpc::ServerContext& context) {
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

// Errors are the server's fault, warnings are for its operator, and the rest is the client's
// affair.
LogLevel LevelOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kDataLoss:
    case absl::StatusCode::kInternal:
    case absl::StatusCode::kUnknown:
      return LogLevel::kError;
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kPermissionDenied:
    case absl::StatusCode::kResourceExhausted:
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kUnavailable:
      return LogLevel::kWarning;
    default:
      return LogLevel::kInfo;
  }
}

// On the wire every RPC is a stream each way, so one kind of method serves them all. It runs on
// gRPC's synchronous API: a batch is read, computed and answered on one thread, with no hand-over.
class Gate final : public grpc::Service {
 public:
  Gate(Backend& backend, const Access& access, CallTracker& calls, Metrics* metrics)
      : backend_(backend), access_(access), calls_(calls), metrics_(metrics) {
    using Handler = grpc::internal::BidiStreamingHandler<Gate, grpc::ByteBuffer, grpc::ByteBuffer>;
    for (const Route& route : kRoutes) {
      const auto serve = [&route](Gate* gate, grpc::ServerContext* context, ByteStream* stream) {
        return gate->Serve(route, *context, *stream);
      };
      paths_.push_back(absl::StrCat("/", kServiceName, "/", route.method));
      AddMethod(new grpc::internal::RpcServiceMethod(paths_.back().c_str(),
                                                     grpc::internal::RpcMethod::BIDI_STREAMING,
                                                     new Handler(serve, this)));
    }
  }

 private:
  grpc::Status Serve(const Route& route, grpc::ServerContext& context, ByteStream& stream) {
    const auto start = std::chrono::steady_clock::now();
    const std::string peer = context.peer();
    Call::Summary summary;
    const absl::Status status = Run(route, context, stream, summary);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    const std::string error = Shorten(status.message(), kMaxErrorBytes);

    std::vector<LogField> fields = {{"method", route.method},
                                    {"code", absl::StatusCodeToString(status.code())},
                                    {"model", summary.model},
                                    {"version", summary.version},
                                    {"points", summary.point_count},
                                    {"seconds", time.count()},
                                    {"peer", peer}};
    if (!status.ok()) fields.emplace_back("error", error);
    Log(LevelOf(status.code()), "call", fields);
    if (metrics_ != nullptr) {
      metrics_->RecordCall(route.method, status.code(), time.count(), summary.point_count);
    }
    return {static_cast<grpc::StatusCode>(status.code()), error};
  }

  absl::Status Run(const Route& route, grpc::ServerContext& context, ByteStream& stream,
                   Call::Summary& summary) {
    DRAPE_RETURN_IF_ERROR(access_.Check(Authorization(context), route.permission));
    DRAPE_ASSIGN_OR_RETURN(ticket, calls_.Enter(route.kind, context.c_call()));
    GrpcCall call(backend_, context, stream, *ticket);
    absl::Status status;
    try {
      status = route.handler(backend_, call);
    } catch (const std::bad_alloc&) {
      status = absl::ResourceExhaustedError(
          "the machine ran out of memory; set --max-memory to what it really has");
    } catch (const std::exception& error) {
      status = absl::InternalError(error.what());
    }
    summary = std::move(call.summary);
    if (absl::IsCancelled(status)) DRAPE_RETURN_IF_ERROR(ticket->abort_reason());
    return status;
  }

  Backend& backend_;
  const Access& access_;
  CallTracker& calls_;
  Metrics* const metrics_;
  std::deque<std::string> paths_;  // gRPC keeps pointers into them.
};

}  // namespace

std::unique_ptr<grpc::Service> MakeGate(Backend& backend, const Access& access, CallTracker& calls,
                                        Metrics* metrics) {
  return std::make_unique<Gate>(backend, access, calls, metrics);
}

std::vector<std::string> MethodNames() {
  std::vector<std::string> names;
  names.reserve(kRoutes.size());
  for (const Route& route : kRoutes) names.emplace_back(route.method);
  return names;
}

}  // namespace drape::server
