#include "server/rpc/call.h"

#include "server/base/status.h"
#include "server/store/model_name.h"
#include "server/store/publish_conditions.h"

namespace drape::server {

absl::Status Call::ReadOnlyRequest(google::protobuf::Message& message) {
  RETURN_IF_ERROR(ReadFirstRequest(message));
  ASSIGN_OR_RETURN(const bool more, Read(message));
  return more ? absl::InvalidArgumentError("this call takes one request, but got several")
              : absl::OkStatus();
}

absl::Status Call::ReadFirstRequest(google::protobuf::Message& message) {
  ASSIGN_OR_RETURN(const bool any, Read(message));
  return any ? absl::OkStatus()
             : absl::InvalidArgumentError("the stream is empty; send at least one message");
}

absl::Status Call::SetModel(const std::string& name) {
  RETURN_IF_ERROR(CheckModelName(name));
  summary.model = name;
  return absl::OkStatus();
}

}  // namespace drape::server
