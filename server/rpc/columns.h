// Finds the engine's columns in the API's messages, by their names.

#pragma once

#include <span>

#include "core/model/field_columns.h"
#include "drape/v1/columns.pb.h"

namespace drape::server {

using core::FieldColumn;
using core::kFieldColumns;

// `column` must be an element of kFieldColumns.
std::span<const double> View(const v1::Field& field, const FieldColumn& column);
google::protobuf::RepeatedField<double>& Mutable(v1::Field& field, const FieldColumn& column);

}  // namespace drape::server
