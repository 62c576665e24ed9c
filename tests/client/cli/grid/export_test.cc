// Streams that a sound server rarely or never sends. test_grid_files.py reads the files.

#include "client/cli/grid/export.h"

#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>

namespace drape::cli {
namespace {

class Export : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  // A grid of 3 by 2 nodes, whose values come in parts of these sizes.
  static GridCall InParts(const std::vector<int>& sizes, const std::function<absl::Status()>& end) {
    return [=](const ReceiveReply& receive) {
      v1::GridResponse reply;
      for (const double x : {0, 1, 2}) reply.mutable_axes()->add_x(x);
      for (const double y : {5, 6}) reply.mutable_axes()->add_y(y);
      reply.add_fields()->set_name("f");
      absl::Status status = receive(reply);
      int sent = 0;
      for (const int size : sizes) {
        reply.Clear();
        reply.set_offset(sent);
        v1::Field& field = *reply.add_fields();
        while (field.values_size() < size) field.add_values(10 + sent++);
        if (status.ok()) status = receive(reply);
      }
      return status.ok() ? end() : status;
    };
  }

  absl::Status Write(const std::string& name, const GridCall& call) const {
    return ExportGrid(call, {.path = folder_ + "/" + name, .format = *GridFormatOf(name)});
  }

  std::string Contents(const std::string& name) const {
    std::ifstream file(folder_ + "/" + name);
    return {std::istreambuf_iterator(file), {}};
  }

  auto FileCount() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }

  std::string folder_ = ::testing::TempDir() + "drape-export-XXXXXX";
};

TEST_F(Export, JoinsRowsHoweverTheRepliesDivideThem) {
  for (const std::vector<int>& sizes : {std::vector{6}, {3, 3}, {2, 1, 2, 1}, {1, 0, 4, 1}}) {
    ASSERT_TRUE(Write("a.csv", InParts(sizes, absl::OkStatus)).ok());
    EXPECT_EQ(Contents("a.csv"), "x,y,f\n0,5,10\n1,5,11\n2,5,12\n0,6,13\n1,6,14\n2,6,15\n");
  }
}

TEST_F(Export, KeepsTheEarlierFileIfTheStreamFailsOrIsNotWhole) {
  for (const std::string name : {"a.nc", "a.tif", "a.asc", "a.csv", "a.png"}) {
    std::ofstream(folder_ + "/" + name) << "earlier";
    const auto count = FileCount();
    for (const GridCall& call : {InParts({3}, [] { return absl::UnavailableError("gone"); }),
                                 InParts({5}, absl::OkStatus), InParts({6, 1}, absl::OkStatus)}) {
      EXPECT_FALSE(Write(name, call).ok()) << name;
      EXPECT_EQ(Contents(name), "earlier");
      EXPECT_EQ(FileCount(), count);
    }
  }
}

TEST_F(Export, LeavesNothingWhenInterrupted) {
  const auto interrupt = [] {
    std::raise(SIGTERM);
    return absl::OkStatus();
  };
  EXPECT_EXIT(Write("a.asc", InParts({3}, interrupt)).IgnoreError(),
              ::testing::KilledBySignal(SIGTERM), "");
  EXPECT_EQ(FileCount(), 0);
}

}  // namespace
}  // namespace drape::cli
