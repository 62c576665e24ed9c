// Fit and Delete, which may be sent again only if they certainly had no effect.

#pragma once

#include <google/protobuf/message.h>

#include <functional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/cpp/connection.h"

namespace drape::client {

// Sends one request. Once it is false, the call has failed.
using RequestWriter = absl::FunctionRef<bool(const google::protobuf::Message&)>;

// Calls `method` of the API. `send` writes all the requests, and is called for each attempt.
// `waiting` may be empty, and is otherwise called a few times a second until the reply comes.
absl::Status MakeChange(Connection& connection, const char* method,
                        absl::FunctionRef<void(RequestWriter)> send,
                        google::protobuf::Message& reply,
                        const std::function<void(Replica&)>& waiting = {});

}  // namespace drape::client
