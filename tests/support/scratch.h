// Files for the server's tests.

#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "server/store/folder/folder_store.h"

namespace drape::server {

// An empty folder, removed on destruction.
class Scratch {
 public:
  Scratch() : path_(testing::TempDir() + "drape-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) std::abort();
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ + "/" + name; }

  std::string Read(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(*this / name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  void Write(const std::string& name, const std::string& bytes) const {
    std::filesystem::create_directories((*this / name).parent_path());
    std::ofstream(*this / name, std::ios::binary) << bytes;
  }

  // The names of the files that start with `prefix`.
  std::vector<std::string> Files(const std::string& prefix) const {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(path_)) {
      const std::string name = entry.path().filename();
      if (name.starts_with(prefix)) names.push_back(name);
    }
    return names;
  }

  FolderStore OpenStore() const { return *FolderStore::Open(path_, /*max_models=*/100); }

 private:
  std::string path_;
};

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// EXPECT_CODE(store.Find("a"), kNotFound) for a Status or a StatusOr.
#define EXPECT_CODE(result, expected)                                 \
  do {                                                                \
    const absl::Status status_ = StatusOf(result);                    \
    EXPECT_EQ(status_.code(), absl::StatusCode::expected) << status_; \
  } while (false)

// Stores `text` in place of a model, as the sections "head", "empty" and "tail".
inline absl::StatusOr<FileHeader> PutText(const Store& store, const std::string& name,
                                          const std::string& text,
                                          const PublishConditions& conditions = {}) {
  return store.Put(name, conditions, [&](SectionWriter& writer) {
    const auto bytes = std::as_bytes(std::span(text));
    DRAPE_RETURN_IF_ERROR(writer.Write("head", bytes.first(bytes.size() / 2)));
    DRAPE_RETURN_IF_ERROR(writer.Write("empty", {}));
    return writer.Write("tail", bytes.subspan(bytes.size() / 2));
  });
}

inline absl::StatusOr<std::string> ReadText(ModelFile& file) {
  DRAPE_RETURN_IF_ERROR(file.ReadTable());
  std::string text;
  for (const char* section : {"head", "empty", "tail"}) {
    std::string part(file.Size(section).value_or(0), '\0');
    DRAPE_RETURN_IF_ERROR(
        file.Explain(file.Read(section, std::as_writable_bytes(std::span(part)))));
    text += part;
  }
  return text;
}

inline absl::StatusOr<std::string> GetText(const Store& store, const std::string& name) {
  DRAPE_ASSIGN_OR_RETURN(file, store.Find(name));
  return ReadText(file);
}

// Makes it look as if the file's lease was last renewed this long ago.
inline void SetAge(const std::filesystem::path& file, std::chrono::seconds age) {
  std::filesystem::last_write_time(file, std::filesystem::file_time_type::clock::now() - age);
}

}  // namespace drape::server
