// What a variable's stored numbers stand for, by sections 2.5.1 and 8.1 of the CF conventions.

#pragma once

#include <limits>
#include <vector>

#include "client/cli/table/netcdf/attributes.h"

namespace drape::cli::netcdf {

class Packing {
 public:
  // `type` is the library's code for the variable's type.
  Packing(int type, const Attributes& attributes);

  // NaN for a fill value, a missing value, or one outside the valid range.
  double Unpack(double stored) const;

 private:
  struct Range {
    double least = -std::numeric_limits<double>::infinity();
    double most = std::numeric_limits<double>::infinity();

    bool Excludes(double number) const { return number < least || number > most; }
  };

  double AsStored(double number) const;
  void ReadScale(const Attributes& attributes);
  void ReadLimit(const Attributes& attributes, const char* name, double number,
                 double Range::* end);

  int type_;
  double wrap_ = 0;  // Added to negative numbers of a type marked as unsigned.
  std::vector<double> missing_;
  double scale_ = 1;
  double offset_ = 0;
  bool in_single_precision_ = false;
  Range stored_range_, unpacked_range_;
};

}  // namespace drape::cli::netcdf
