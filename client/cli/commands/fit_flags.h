// The flags of `drape fit` that go to the server as they are.

#pragma once

#include "client/cli/flags.h"
#include "drape/client.h"

namespace drape::cli {

void DeclareFitFlags(Flags& flags, v1::FitOptions* options);

// Asks the server about a method or an estimator that the command has not heard of, so that a
// typing error shows before a long read. It is wrong usage if the server does not know it either.
absl::Status CheckNames(const client::Client& client, const std::string& model,
                        const v1::FitOptions& options);

}  // namespace drape::cli
