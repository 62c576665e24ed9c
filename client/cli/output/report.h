// The server's replies as text for people, or as JSON for programs.

#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "drape/v1/fit.pb.h"
#include "drape/v1/query.pb.h"
#include "drape/v1/stats.pb.h"

namespace drape::cli {

// As --domain spells it.
const char* DomainName(v1::Domain domain);

// These two fit on a screen: of many fields, they give the first few, and say where the rest are.
std::vector<std::string> FirstWarnings(const std::string& model, const v1::FitReport& report);
std::string DescribeFit(const std::string& model, int64_t version, const v1::FitReport& report);

std::string DescribeModel(const v1::StatsResponse& stats);
std::string DescribeServer(const v1::StatsResponse& stats);
std::string DescribeIntegrals(const v1::IntegrateResponse& integrals);
std::string DescribeValidation(const v1::ValidateResponse& validation);

// Protobuf's JSON form of the message, with zeros written out.
absl::Status PrintJson(const google::protobuf::Message& message);

}  // namespace drape::cli
