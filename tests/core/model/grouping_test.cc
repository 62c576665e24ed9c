// The count of triangulations that memory is reserved for, against the fit's own.

#include "tests/support/scenes.h"

namespace drape::test {
namespace {

TEST(GroupSizes, AreThoseOfTheFit) {
  const FitOptions options{.missing_values = {1e20, -9999}, .skip_invalid = true};
  constexpr double kInSinglePrecision = static_cast<float>(1e20);
  static_assert(kInSinglePrecision != 1e20);
  struct Case {
    double first, second;  // Row 6 of each of two fields.
    int count;
  };
  for (const Case& each : {Case{1, 2, 1}, Case{1, kInSinglePrecision, 2}, Case{1, -9999, 2},
                           Case{1, core::kInfinity, 2}, Case{core::kNaN, kInSinglePrecision, 1},
                           Case{1e20, -core::kInfinity, 1}}) {
    SCOPED_TRACE(testing::Message() << each.first << " and " << each.second);
    Samples samples = Square(40).With(Noise(40, 1));
    samples.fields.push_back({"g", Noise(40, 2)});
    samples.fields[0].values[5] = each.first;
    samples.fields[1].values[5] = each.second;
    EXPECT_EQ(std::ssize(Model::GroupSizes(samples, options)), each.count);
    EXPECT_EQ(Must(Model::Fit(samples, options))->report().triangulation_count, each.count);
  }
}

}  // namespace
}  // namespace drape::test
