// A gRPC service whose methods all take and give streams of bytes.

#pragma once

#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

#include <deque>
#include <functional>
#include <string>
#include <utility>

namespace drape::server {

// gRPC's typed streams would parse a request before memory was reserved for it, and would report
// one that can't be parsed as the stream's orderly end.
using ByteStream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

// On the wire every RPC is a stream each way, so one kind of method serves them all. Its handler
// starts before any request has come, so even a call that sends none can be counted and ended.
// It runs on gRPC's synchronous API: a batch is read, computed and answered on one thread.
class ByteService : public grpc::Service {
 protected:
  using Handler = std::function<grpc::Status(grpc::ServerContext&, ByteStream&)>;

  void Add(const std::string& service, const std::string& method, Handler handler) {
    namespace internal = grpc::internal;
    const auto serve = [handler = std::move(handler)](ByteService*, grpc::ServerContext* context,
                                                      ByteStream* stream) {
      return handler(*context, *stream);
    };
    paths_.push_back("/" + service + "/" + method);
    AddMethod(new internal::RpcServiceMethod(
        paths_.back().c_str(), internal::RpcMethod::BIDI_STREAMING,
        new internal::BidiStreamingHandler<ByteService, grpc::ByteBuffer, grpc::ByteBuffer>(serve,
                                                                                            this)));
  }

 private:
  std::deque<std::string> paths_;  // gRPC keeps pointers into them.
};

}  // namespace drape::server
