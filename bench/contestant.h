// What the speed benchmark's C++ contestants share. contestants.py describes their input and
// output.

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "drape/version.h"

namespace drape::bench {

// Ends the program unless `status` is OK.
inline void Check(const absl::Status& status) {
  if (status.ok()) return;
  std::fprintf(stderr, "%s\n", status.ToString().c_str());
  std::exit(1);
}

// Arguments of the form NAME=VALUE.
class Arguments {
 public:
  Arguments(int argc, char** argv) {
    for (const char* word : std::span(argv, argc).subspan(1)) {
      values_.insert(absl::StrSplit(word, absl::MaxSplits('=', 1)));
    }
  }

  // Empty, or 0, if the argument is absent.
  std::string Text(const std::string& name) const {
    return values_.contains(name) ? values_.at(name) : "";
  }
  int Number(const std::string& name) const {
    return static_cast<int>(std::strtol(Text(name).c_str(), nullptr, 10));
  }

 private:
  std::map<std::string, std::string> values_;
};

// A file that holds `count` columns of equal length, one after another.
template <typename Number = double>
std::vector<std::vector<Number>> ReadColumns(const std::string& path, size_t count) {
  std::error_code error;
  const size_t bytes = std::filesystem::file_size(path, error) / count;
  if (error) Check(absl::NotFoundError(path + ": " + error.message()));
  std::ifstream file(path, std::ios::binary);
  std::vector<std::vector<Number>> columns(count);
  for (std::vector<Number>& column : columns) {
    column.resize(bytes / sizeof(Number));
    file.read(reinterpret_cast<char*>(column.data()), bytes);
  }
  if (!file) Check(absl::DataLossError("can't read " + path));
  return columns;
}

inline void WriteColumn(const std::string& path, std::span<const double> column) {
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(column.data()), column.size_bytes());
  if (!file.flush()) Check(absl::DataLossError("can't write " + path));
}

// How long each of `repeats` runs of `work` takes, in seconds.
template <typename Work>
std::vector<double> Time(int repeats, const Work& work) {
  std::vector<double> seconds;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    seconds.push_back(taken.count());
  }
  return seconds;
}

struct Outcome {
  std::string instruction_set;
  int threads = 0;
  long long model_bytes = 0;
  double fit_seconds = 0;
  std::vector<double> query_seconds;

  void Print() const {
    std::printf(R"json({"version": "%s (%s)", "threads": %d, "model_bytes": %lld, )json"
                R"json("fit_seconds": %g, "query_seconds": [%s]})json",
                kVersion, instruction_set.c_str(), threads, model_bytes, fit_seconds,
                absl::StrJoin(query_seconds, ", ").c_str());
  }
};

}  // namespace drape::bench
