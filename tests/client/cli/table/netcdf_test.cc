#include <gmock/gmock.h>
#include <netcdf.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <sstream>

#include "tests/support/tables.h"

namespace drape::cli {
namespace {

using testing::HasSubstr;

// Writes a file with the real library.
class NetcdfFile {
 public:
  explicit NetcdfFile(int format)
      : path_(absl::StrCat(testing::TempDir(), "stations-", getpid(), ".nc")) {
    EXPECT_EQ(nc_create(path_.c_str(), NC_CLOBBER | format, &file_), NC_NOERR);
  }

  int Dimension(const char* name, size_t length) const {
    int id = 0;
    EXPECT_EQ(nc_def_dim(file_, name, length, &id), NC_NOERR);
    return id;
  }

  // The attributes that follow are this variable's.
  void Variable(const char* name, nc_type type, const std::vector<int>& dimensions,
                std::vector<double> numbers, std::string text = "") {
    EXPECT_EQ(nc_def_var(file_, name, type, dimensions.size(), dimensions.data(), &last_),
              NC_NOERR);
    contents_.emplace_back(std::move(numbers), std::move(text));
  }
  void Attribute(const char* name, nc_type type, const std::vector<double>& numbers) const {
    EXPECT_EQ(nc_put_att_double(file_, last_, name, type, numbers.size(), numbers.data()),
              NC_NOERR);
  }
  void Attribute(const char* name, const std::string& text) const {
    EXPECT_EQ(nc_put_att_text(file_, last_, name, text.size(), text.data()), NC_NOERR);
  }

  std::string Bytes() {
    EXPECT_EQ(nc_enddef(file_), NC_NOERR);
    for (int id = 0; id <= last_; ++id) {
      const auto& [numbers, text] = contents_[id];
      EXPECT_EQ(text.empty() ? nc_put_var_double(file_, id, numbers.data())
                             : nc_put_var_text(file_, id, text.data()),
                NC_NOERR);
    }
    EXPECT_EQ(nc_close(file_), NC_NOERR);
    std::stringstream bytes;
    bytes << std::ifstream(path_, std::ios::binary).rdbuf();
    std::filesystem::remove(path_);
    return bytes.str();
  }

 private:
  const std::string path_;
  int file_ = 0;
  int last_ = 0;
  std::vector<std::pair<std::vector<double>, std::string>> contents_;
};

std::string Stations(int format) {
  NetcdfFile file(format);
  const int station = file.Dimension("station", 3);
  const int letter = file.Dimension("letter", 4);
  const int month = file.Dimension("month", 2);
  const int once = file.Dimension("once", 1);
  file.Variable("name", NC_CHAR, {station, letter}, {}, std::string("BernZug\0=A1 ", 12));
  file.Variable("a", NC_DOUBLE, {station}, {7, 8, 9});
  file.Attribute("units", "degrees_east");
  file.Variable("b", NC_FLOAT, {station}, {46, 47, -999.9});
  file.Attribute("standard_name", "latitude");
  file.Attribute("missing_value", NC_DOUBLE, {-999.9});
  file.Variable("packed", NC_SHORT, {station}, {10, -1, 30});
  file.Attribute("_FillValue", NC_SHORT, {-1});
  file.Attribute("scale_factor", NC_DOUBLE, {0.5});
  file.Attribute("add_offset", NC_DOUBLE, {100});
  file.Variable("ranged", NC_FLOAT, {once, station}, {5, 500, NC_FILL_FLOAT});
  file.Attribute("valid_range", NC_FLOAT, {0, 100});
  file.Variable("bytes", NC_BYTE, {station}, {1, -56, 3});
  file.Attribute("_Unsigned", "true");
  file.Variable("unwritten", NC_DOUBLE, {station}, {1, NC_FILL_DOUBLE, 3});
  file.Variable("rain", NC_INT, {station, month}, {1, 2, 3, 4, 5, 6});
  return file.Bytes();
}

TEST(NetcdfTable, AppliesFillValuesScalesAndOffsets) {
  for (const int format : {0, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4}) {
    const std::string bytes = Stations(format);
    EXPECT_EQ(Fitted(bytes),
              "lon: 7 8 9; lat: 46 47 nan; packed: 105 nan 115; ranged: 5 nan nan; "
              "bytes: 1 200 3; unwritten: 1 nan 3")
        << format;
    EXPECT_EQ(CellsOf(bytes, 0), "|Bern|Zug|=A1|") << format;
  }
}

TEST(NetcdfTable, TakesOneLayerOfASeries) {
  const auto fitted = [](const char* name) {
    SampleRequest request = PlaneOrSphere();
    request.values = {name};
    return Fitted(Stations(0), {.wanted_names = {name}}, request);
  };
  EXPECT_THAT(fitted("rain[2]"), testing::EndsWith("rain[2]: 2 4 6"));
  EXPECT_THAT(fitted("rain"), HasSubstr("rain[1] to rain[2]"));
  EXPECT_THAT(fitted("rain[3]"), HasSubstr("rain[1] to rain[2]"));
}

TEST(NetcdfTable, ReadsManyRowsAndRefusesACutFile) {
  for (const int format : {0, NC_NETCDF4}) {
    NetcdfFile file(format);
    std::vector<double> numbers(2500);
    std::iota(numbers.begin(), numbers.end(), 0);
    const int station = file.Dimension("station", numbers.size());
    for (const char* name : {"x", "y", "v"}) file.Variable(name, NC_DOUBLE, {station}, numbers);
    const std::string bytes = file.Bytes();
    EXPECT_THAT(Fitted(bytes),
                testing::AllOf(HasSubstr("1023 1024 1025"), testing::EndsWith("2498 2499")));
    EXPECT_THAT(Fitted(bytes.substr(0, bytes.size() - 8)), HasSubstr("cut short")) << format;
  }
}

TEST(NetcdfTable, RefusesEveryCutOfASmallFile) {
  const std::string bytes = Stations(0);
  const TableOptions options{.wanted_names = {"rain[2]"}};
  for (size_t size = 4; size < bytes.size(); ++size) {
    ASSERT_THAT(Fitted(bytes.substr(0, size), options), testing::StartsWith("error")) << size;
  }
}

TEST(NetcdfTable, GivesARowForEachNodeOfAGrid) {
  NetcdfFile file(0);
  const int lon = file.Dimension("lon", 2);
  const int lat = file.Dimension("lat", 2);
  file.Variable("lon", NC_DOUBLE, {lon}, {0, 1});
  file.Variable("lat", NC_DOUBLE, {lat}, {0, 1});
  file.Variable("v", NC_DOUBLE, {lat, lon}, {1, 2, 3, 4});
  EXPECT_EQ(Fitted(file.Bytes()), "lon: 0 1 0 1; lat: 0 0 1 1; v: 1 2 3 4");
}

}  // namespace
}  // namespace drape::cli
