// Finds the engine's columns in the API's messages, by their names.

#pragma once

#include <span>
#include <string>

#include "core/model/field_columns.h"
#include "drape/v1/columns.pb.h"

namespace drape::server {

using core::FieldColumn;
using core::kFieldColumns;

// Which of the columns go with these points. The engine judges whether they make sense.
core::Columns FrameOf(const PointsView& points);

// The names of a model's fields, quoted for a message.
std::string FieldNames(const FitReport& report);

// `column` must be an element of kFieldColumns.
std::span<const double> View(const v1::Field& field, const FieldColumn& column);
google::protobuf::RepeatedField<double>& Mutable(v1::Field& field, const FieldColumn& column);

}  // namespace drape::server
