// The file that holds one model: a header, the engine's sections, and a table of them.
// docs/format.md gives the bytes. A checksum covers every one of them.

#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/sections.h"

namespace drape::server {

// The start of the file, as it is stored. Equal headers mean equal files.
struct FileHeader {
  std::uint64_t magic = 0;
  std::uint32_t format = 0;
  std::uint32_t section_count = 0;
  std::int64_t version = 0;
  double lease_seconds = 0;  // 0 unless the model is temporary.
  std::uint64_t table_offset = 0;
  std::uint64_t table_checksum = 0;
  std::uint64_t checksum = 0;  // Of the bytes above.

  bool operator==(const FileHeader&) const = default;
};

// Writes all that follows a file's header, in order: the sections, then WriteTable. The header is
// known last, since it holds their checksum and the model's version.
class ModelFileWriter final : public SectionWriter {
 public:
  using Sink = std::function<absl::Status(std::int64_t offset, std::span<const std::byte> bytes)>;

  explicit ModelFileWriter(Sink sink) : sink_(std::move(sink)) {}

  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override;
  void RequireFormat(std::uint32_t format) override { format_ = std::max(format_, format); }
  absl::Status WriteTable();
  FileHeader Header(std::int64_t version, double lease_seconds) const;
  std::int64_t file_size() const { return end_ + table_.size(); }

 private:
  Sink sink_;
  std::uint32_t format_ = 1;
  std::uint64_t end_ = sizeof(FileHeader);
  std::vector<std::byte> table_;
};

// The bytes of one version of a stored file.
class FileBytes {
 public:
  virtual ~FileBytes() = default;

  virtual std::int64_t size() const = 0;

  // Fills all of `bytes`, and never from another version. Fails as kDataLoss if the file ends
  // first, and may fail as kAborted once the file has been replaced or removed.
  virtual absl::Status Read(std::int64_t offset, std::span<std::byte> bytes) = 0;
};

// An open model file.
//
// Errors name the file: kDataLoss if it is damaged, kFailedPrecondition if a newer release wrote
// it. No content can make the reader allocate much more than the file's size.
class ModelFile final : public SectionReader {
 public:
  // Reads and checks the header alone. `label` stands for the file in errors.
  static absl::StatusOr<ModelFile> Open(std::unique_ptr<FileBytes> file, std::string label);

  const FileHeader& header() const { return header_; }
  std::int64_t size() const { return file_->size(); }

  // Must succeed before the sections are used.
  absl::Status ReadTable();
  std::optional<std::size_t> Size(std::string_view name) const override;
  absl::Status Read(std::string_view name, std::span<std::byte> bytes) override;

  // Checks all that has not been read yet.
  absl::Status Verify();

  // Adds the file's name and the remedy to what Model::Restore found wrong in the sections.
  absl::Status Explain(const absl::Status& status) const;

 private:
  struct Section {
    std::uint64_t offset, size, checksum;
    bool verified = false;
  };

  ModelFile(std::unique_ptr<FileBytes> file, std::string label)
      : file_(std::move(file)), label_(std::move(label)) {}

  absl::Status ReadHeader();
  absl::Status ParseTable();
  // Reads into `bytes`, or only checks the section if that is null.
  absl::Status ReadSection(const std::string& name, Section& section, std::byte* bytes);

  std::unique_ptr<FileBytes> file_;
  std::string label_;
  FileHeader header_;
  std::optional<std::map<std::string, Section, std::less<>>> sections_;
};

// An error that is one file's fault: it is damaged, from a newer release, or closed to this user.
absl::Status BadFile(absl::StatusCode code, const std::string& message);
bool IsBadFile(const absl::Status& status);

// The bad file `label`, with what is wrong with it and the remedy.
absl::Status DamagedFile(const std::string& label, absl::string_view fault);

// The format's checksum: XXH3, 64 bits, seed 0.
std::uint64_t Checksum(std::span<const std::byte> bytes);

}  // namespace drape::server
