// A change takes effect only once its stream has ended. So the stream is held open until the server
// says that it has taken the call on: one that is refused or lost before then can be sent again.

#include "client/cpp/change.h"

#include <grpcpp/completion_queue.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace drape::client {
namespace {

using google::protobuf::Message;

// After this long, or a tenth of the time that is left, the stream is ended anyway, since release
// 1.0 never says that it has a call.
constexpr absl::Duration kAdmissionTime = absl::Seconds(1);
constexpr absl::Duration kWaitingPeriod = absl::Milliseconds(250);

// One attempt. It uses gRPC's asynchronous API, which alone can wait for headers for a while.
class ChangeAttempt {
 public:
  ChangeAttempt(Retry& retry, const char* method, Message& reply)
      : retry_(retry), replica_(retry.replica()) {
    retry.Prepare(context_);
    context_.AddMetadata("drape-expect", "admission");
    stream_ = grpc::TemplatedGenericStub<Message, Message>(replica_.channel)
                  .PrepareCall(&context_, absl::StrCat("/drape.v1.Interpolator/", method), &queue_);
    stream_->StartCall(Begin(sending_));
    stream_->ReadInitialMetadata(Begin(headers_));
    stream_->Read(&reply, Begin(reply_));
    stream_->Finish(&status_, Begin(end_));
    Await(sending_);
  }
  ChangeAttempt(const ChangeAttempt&) = delete;
  ChangeAttempt& operator=(const ChangeAttempt&) = delete;

  ~ChangeAttempt() {
    if (end_.pending) context_.TryCancel();
    queue_.Shutdown();
    while (Step(absl::InfiniteFuture())) {
    }
  }

  bool Write(const Message& request) {
    if (!sending_.ok || !end_.pending) return false;
    stream_->Write(request, Begin(sending_));
    return Await(sending_);
  }

  absl::Status Finish(const std::function<void(Replica&)>& waiting) {
    const absl::Time now = absl::Now();
    const absl::Duration left = absl::FromChrono(context_.deadline()) - now;
    const absl::Time latest = replica_.admits ? now + std::min(kAdmissionTime, left / 10) : now;
    while (end_.pending && !admitted() && Step(latest)) {
    }
    closed_ = sending_.ok && end_.pending;
    if (closed_) stream_->WritesDone(Begin(sending_));
    while (end_.pending) {
      if (!Step(absl::Now() + kWaitingPeriod) && waiting) waiting(replica_);
    }
    Await(headers_);
    const bool replied = Await(reply_);
    if (status_.ok()) replica_.admits = admitted();
    if (status_.ok() && !replied) return absl::InternalError("the server sent no reply");
    return retry_.Outcome(status_, context_);
  }

  // Of an attempt that failed.
  bool had_no_effect() const { return !closed_ || SaysUnchanged(context_); }

 private:
  struct Operation {
    bool pending = false, ok = false;
  };

  static void* Begin(Operation& operation) {
    operation.pending = true;
    return &operation;
  }

  // Notes the next operation to end. False if none did in time.
  bool Step(absl::Time deadline) {
    void* tag = nullptr;
    bool ok = false;
    if (queue_.AsyncNext(&tag, &ok, absl::ToChronoTime(deadline)) !=
        grpc::CompletionQueue::GOT_EVENT) {
      return false;
    }
    *static_cast<Operation*>(tag) = {.pending = false, .ok = ok};
    return true;
  }

  bool Await(const Operation& operation) {
    while (operation.pending) Step(absl::InfiniteFuture());
    return operation.ok;
  }

  bool admitted() const {
    return !headers_.pending && context_.GetServerInitialMetadata().contains("drape-admitted");
  }

  Retry& retry_;
  Replica& replica_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<Message, Message>> stream_;
  Operation sending_, headers_, reply_, end_;
  grpc::Status status_;
  bool closed_ = false;
};

}  // namespace

absl::Status MakeChange(Connection& connection, const char* method,
                        absl::FunctionRef<void(RequestWriter)> send, Message& reply,
                        const std::function<void(Replica&)>& waiting) {
  Retry retry(connection, connection.Deadline());
  while (true) {
    ChangeAttempt attempt(retry, method, reply);
    send([&attempt](const Message& request) { return attempt.Write(request); });
    absl::Status outcome = attempt.Finish(waiting);
    if (absl::IsUnavailable(outcome) && !IsUnreachable(outcome) && !attempt.had_no_effect()) {
      return absl::UnavailableError(
          absl::StrCat(outcome.message(), "; it may have taken effect, so it was not sent again"));
    }
    if (!retry.Again(outcome)) return outcome;
  }
}

}  // namespace drape::client
