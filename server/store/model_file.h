// The file that holds one model: a header, the engine's sections, and a table of them.
// docs/format.md gives the bytes. A checksum covers every one of them.

#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "drape/sections.h"
#include "server/store/disk.h"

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

// Writes into an empty file: the sections, then WriteTable, then WriteHeader.
// The header comes last because a model's version is known only as it is published.
class ModelFileWriter final : public SectionWriter {
 public:
  ModelFileWriter(Disk& disk, const File& file) : disk_(disk), file_(file) {}

  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override;
  void RequireFormat(std::uint32_t format) override { format_ = std::max(format_, format); }
  absl::Status WriteTable();
  absl::StatusOr<FileHeader> WriteHeader(std::int64_t version, double lease_seconds);

 private:
  Disk& disk_;
  const File& file_;
  std::uint32_t format_ = 1;
  std::uint64_t end_ = sizeof(FileHeader);
  std::vector<std::byte> table_;
};

// An open model file. It stays whole and readable if its name is replaced or removed.
//
// Errors name the file: kDataLoss if it is damaged, kFailedPrecondition if a newer release wrote
// it. No content can make the reader allocate much more than the file's size.
class ModelFile final : public SectionReader {
 public:
  // Reads and checks the header alone. `label` stands for the file in errors.
  static absl::StatusOr<ModelFile> Open(File file, std::string label);

  const FileHeader& header() const { return header_; }
  std::int64_t size() const { return size_; }

  // Whether the model's lease had run out when the file was opened.
  bool expired() const { return expired_; }
  // Starts the lease anew, for every server that shares the file.
  void RenewLease() const;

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

  ModelFile(File file, std::string label) : file_(std::move(file)), label_(std::move(label)) {}

  absl::Status ReadHeader();
  absl::Status ParseTable();
  // Reads into `bytes`, or only checks the section if that is null.
  absl::Status ReadSection(const std::string& name, Section& section, std::byte* bytes);

  File file_;
  std::string label_;
  FileHeader header_;
  std::int64_t size_ = 0;
  bool expired_ = false;
  std::optional<std::map<std::string, Section, std::less<>>> sections_;
};

// Whether `status` says that a file is damaged or from a newer release.
bool IsBadFile(const absl::Status& status);

// The format's checksum: XXH3, 64 bits, seed 0.
std::uint64_t Checksum(std::span<const std::byte> bytes);

}  // namespace drape::server
