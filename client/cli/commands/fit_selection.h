// The flags of `drape fit` that say which maps a table holds: --where, --by and --angle.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags.h"
#include "client/cli/table/keys.h"
#include "client/cli/table/repeats.h"
#include "client/cli/table/split.h"

namespace drape::cli {

// The functions are called in their order.
class FitSelection {
 public:
  void Declare(Flags& flags);

  // Lets --angle wind stand for the layers that --value names, such as wind[2].
  void SpreadAnglesOverLayers(const std::vector<std::string>& values);

  // The columns that the flags name.
  std::vector<std::string> Names() const;

  // Makes the request take the rows and the columns that were chosen. Reading then uses this.
  // `merging_is_meant` says that the user has chosen what repeated places count as.
  absl::Status Start(Table& table, bool merging_is_meant, SampleRequest& request);

  // Splits the samples and marks their angles. It writes notes and warnings.
  absl::Status Finish(const Table& table, int64_t max_bytes, SampleTable& samples);

  // The line of the row, from 1, that a message of the server's names; or 0.
  int64_t LineOf(const SampleTable& samples, const std::string& message, int64_t row) const;

 private:
  absl::Status MarkAngles(const Table& table, const std::vector<FieldColumns>& wholes,
                          SampleTable& samples) const;

  std::vector<std::string> wheres_, angles_;
  std::string by_;
  RowFilter filter_;
  std::optional<FieldSplitter> splitter_;
  std::optional<RepeatSurvey> survey_;
  int64_t passed_count_ = 0;  // Rows that --where did not keep.
};

}  // namespace drape::cli
