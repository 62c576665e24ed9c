// Opens any bytes as a model file. Since nearly every mutation would stop at a checksum, the bytes
// are then tried again with their checksums made right, which lets them reach the engine.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "drape/model.h"
#include "server/store/model_file.h"
#include "tests/fuzz/query_anywhere.h"

namespace drape::server {
namespace {

void Reseal(std::span<std::byte> bytes) {
  FileHeader header;
  if (bytes.size() < sizeof header) return;
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.table_offset > bytes.size()) return;

  constexpr std::size_t kEntryBytes = 80, kSizeAt = 64, kChecksumAt = 72;
  const std::span table = bytes.subspan(header.table_offset);
  std::span rest = bytes.subspan(sizeof header);
  for (std::size_t entry = 0; entry + kEntryBytes <= table.size(); entry += kEntryBytes) {
    std::uint64_t size = 0;
    std::memcpy(&size, &table[entry + kSizeAt], sizeof size);
    if (size > rest.size()) break;
    const std::uint64_t checksum = Checksum(rest.first(size));
    std::memcpy(&table[entry + kChecksumAt], &checksum, sizeof checksum);
    rest = rest.subspan(size);
  }
  header.table_checksum = Checksum(table);
  header.checksum =
      Checksum(std::as_bytes(std::span(&header, 1)).first(offsetof(FileHeader, checksum)));
  std::memcpy(bytes.data(), &header, sizeof header);
}

class BytesInMemory final : public FileBytes {
 public:
  explicit BytesInMemory(std::span<const std::byte> bytes) : bytes_(bytes) {}

  std::int64_t size() const override { return std::ssize(bytes_); }
  absl::Status Read(std::int64_t offset, std::span<std::byte> bytes) override {
    if (std::ssize(bytes) > size() - offset) return absl::DataLossError("it is cut short");
    std::ranges::copy(bytes_.subspan(offset, bytes.size()), bytes.begin());
    return absl::OkStatus();
  }

 private:
  std::span<const std::byte> bytes_;
};

void TryFile(std::span<const std::byte> bytes) {
  absl::StatusOr<ModelFile> opened =
      ModelFile::Open(std::make_unique<BytesInMemory>(bytes), "model");
  const absl::Status status = opened.ok() ? opened->ReadTable() : opened.status();
  if (!status.ok()) {
    if (!IsBadFile(status)) std::abort();
    return;
  }
  Model::RestoreReport(*opened).IgnoreError();
  const auto model = Model::Restore(*opened);
  if (!model.ok() && !IsBadFile(opened->Explain(model.status()))) std::abort();
  if (model.ok()) fuzz::QueryAnywhere(**model);
  opened->Verify().IgnoreError();
}

}  // namespace
}  // namespace drape::server

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto input = std::as_bytes(std::span(data, size));
  std::vector<std::byte> bytes(input.begin(), input.end());
  drape::server::TryFile(bytes);
  drape::server::Reseal(bytes);
  if (!std::ranges::equal(bytes, input)) drape::server::TryFile(bytes);
  return 0;
}
