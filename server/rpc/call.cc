#include "server/rpc/call.h"

#include "core/base/status.h"
#include "server/store/model_name.h"
#include "server/store/publish_conditions.h"

namespace drape::server {

bool Call::CancelledLately() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_asked_.load() > std::chrono::milliseconds(10)) {
    last_asked_ = now;
    if (Cancelled()) last_answer_ = true;
  }
  return last_answer_;
}

absl::Status Call::ReadOnlyRequest(google::protobuf::Message& message) {
  DRAPE_RETURN_IF_ERROR(ReadFirstRequest(message));
  DRAPE_ASSIGN_OR_RETURN(more, Read(message));
  return more ? absl::InvalidArgumentError("this call takes one request, but got several")
              : absl::OkStatus();
}

absl::Status Call::ReadFirstRequest(google::protobuf::Message& message) {
  DRAPE_ASSIGN_OR_RETURN(any, Read(message));
  return any ? absl::OkStatus()
             : absl::InvalidArgumentError("the stream is empty; send at least one message");
}

absl::Status Call::SetModel(const std::string& name) {
  DRAPE_RETURN_IF_ERROR(CheckModelName(name));
  summary.model = name;
  return absl::OkStatus();
}

}  // namespace drape::server
