// The flags of `drape fit` that go to the server as they are.

#pragma once

#include "client/cli/flags.h"
#include "drape/v1/fit.pb.h"

namespace drape::cli {

void DeclareFitFlags(Flags& flags, v1::FitOptions* options);

}  // namespace drape::cli
