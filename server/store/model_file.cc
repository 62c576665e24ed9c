#include "server/store/model_file.h"

#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <memory>
#include <new>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "server/base/text.h"
#include "server/base/units.h"

namespace drape::server {
namespace {

constexpr auto kMagic =
    std::bit_cast<std::uint64_t>(std::array{'\x89', 'D', 'R', 'A', 'P', 'E', '\r', '\n'});

// Far beyond any count of fits, and safe to add to.
constexpr std::int64_t kMaxVersion = 1'000'000'000'000'000'000;

// Sections are read in pieces that are still in the cache when they are hashed.
constexpr std::uint64_t kPieceBytes = 256 * kKiB;

constexpr char kBadFileMark[] = "drape/bad-file";

struct TableEntry {
  std::array<char, 64> name{};  // Padded with zeros.
  std::uint64_t size = 0;
  std::uint64_t checksum = 0;
};

static_assert(std::endian::native == std::endian::little, "The format is little-endian.");
static_assert(sizeof(FileHeader) == 56 && sizeof(TableEntry) == 80, "The format has no padding.");

std::uint64_t HeaderChecksum(const FileHeader& header) {
  return Checksum(std::as_bytes(std::span(&header, 1)).first(offsetof(FileHeader, checksum)));
}

}  // namespace

std::uint64_t Checksum(std::span<const std::byte> bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}

absl::Status BadFile(absl::StatusCode code, const std::string& message) {
  absl::Status status(code, message);
  status.SetPayload(kBadFileMark, absl::Cord());
  return status;
}

absl::Status DamagedFile(const std::string& label, absl::string_view fault) {
  return BadFile(absl::StatusCode::kDataLoss,
                 absl::StrCat("the file ", label, " is damaged: ", fault,
                              "; restore it from a backup, or fit the model again"));
}

bool IsBadFile(const absl::Status& status) { return status.GetPayload(kBadFileMark).has_value(); }

absl::Status ModelFileWriter::Write(std::string_view name, std::span<const std::byte> bytes) {
  TableEntry entry{.size = bytes.size(), .checksum = Checksum(bytes)};
  if (name.size() > entry.name.size()) return absl::InternalError("a section's name is too long");
  std::copy(name.begin(), name.end(), entry.name.begin());
  DRAPE_RETURN_IF_ERROR(sink_(end_, bytes));
  end_ += bytes.size();
  const auto entry_bytes = std::as_bytes(std::span(&entry, 1));
  table_.insert(table_.end(), entry_bytes.begin(), entry_bytes.end());
  return absl::OkStatus();
}

absl::Status ModelFileWriter::WriteTable() { return sink_(end_, table_); }

FileHeader ModelFileWriter::Header(std::int64_t version, double lease_seconds) const {
  FileHeader header{.magic = kMagic,
                    .format = format_,
                    .section_count = static_cast<std::uint32_t>(table_.size() / sizeof(TableEntry)),
                    .version = version,
                    .lease_seconds = lease_seconds,
                    .table_offset = end_,
                    .table_checksum = Checksum(table_)};
  header.checksum = HeaderChecksum(header);
  return header;
}

absl::StatusOr<ModelFile> ModelFile::Open(std::unique_ptr<FileBytes> file, std::string label) {
  ModelFile model(std::move(file), std::move(label));
  DRAPE_RETURN_IF_ERROR(model.Explain(model.ReadHeader()));
  return model;
}

absl::Status ModelFile::ReadHeader() {
  DRAPE_RETURN_IF_ERROR(file_->Read(0, std::as_writable_bytes(std::span(&header_, 1))));
  if (header_.magic != kMagic) return absl::DataLossError("it does not start as a model does");
  const bool intact = header_.checksum == HeaderChecksum(header_);
  if (header_.format > kNewestFormat) {
    return BadFile(
        absl::StatusCode::kFailedPrecondition,
        absl::StrCat("the file ", label_, " is from a newer release of drape",
                     intact ? "" : ", or damaged", ": it has format ", header_.format,
                     ", and this server reads up to ", kNewestFormat, "; upgrade the server"));
  }
  if (!intact) return absl::DataLossError("its header fails its checksum");
  if (header_.format == 0 || header_.version < 1 || header_.version > kMaxVersion ||
      !(header_.lease_seconds >= 0)) {
    return absl::DataLossError("its header is impossible");
  }
  const auto size = static_cast<std::uint64_t>(file_->size());
  if (header_.table_offset < sizeof(FileHeader) || header_.table_offset > size ||
      size - header_.table_offset != header_.section_count * sizeof(TableEntry)) {
    return absl::DataLossError("it is cut short, or longer than its header says");
  }
  return absl::OkStatus();
}

absl::Status ModelFile::ReadTable() { return sections_ ? absl::OkStatus() : Explain(ParseTable()); }

absl::Status ModelFile::ParseTable() {
  std::vector<TableEntry> table(header_.section_count);
  DRAPE_RETURN_IF_ERROR(
      file_->Read(header_.table_offset, std::as_writable_bytes(std::span(table))));
  if (Checksum(std::as_bytes(std::span(table))) != header_.table_checksum) {
    return absl::DataLossError("its table fails its checksum");
  }
  std::map<std::string, Section, std::less<>> sections;
  std::uint64_t offset = sizeof(FileHeader);
  for (const TableEntry& entry : table) {
    std::string name(entry.name.begin(), std::find(entry.name.begin(), entry.name.end(), '\0'));
    if (entry.size > header_.table_offset - offset ||
        !sections.emplace(std::move(name), Section{offset, entry.size, entry.checksum}).second) {
      return absl::DataLossError("its table is impossible");
    }
    offset += entry.size;
  }
  if (offset != header_.table_offset) return absl::DataLossError("its table is impossible");
  sections_ = std::move(sections);
  return absl::OkStatus();
}

std::optional<std::size_t> ModelFile::Size(std::string_view name) const {
  const auto found = sections_->find(name);
  if (found == sections_->end()) return std::nullopt;
  return found->second.size;
}

absl::Status ModelFile::Read(std::string_view name, std::span<std::byte> bytes) {
  const auto found = sections_->find(name);
  if (found == sections_->end() || found->second.size != bytes.size()) {
    return absl::DataLossError(
        absl::StrCat("it lacks the section ", JsonString(std::string(name))));
  }
  return ReadSection(found->first, found->second, bytes.data());
}

absl::Status ModelFile::Verify() {
  DRAPE_RETURN_IF_ERROR(ReadTable());
  // In the file's order, so that reading ahead pays.
  std::multimap<std::uint64_t, std::string> unread;
  for (const auto& [name, section] : *sections_) {
    if (!section.verified) unread.emplace(section.offset, name);
  }
  for (const auto& [offset, name] : unread) {
    DRAPE_RETURN_IF_ERROR(Explain(ReadSection(name, sections_->at(name), nullptr)));
  }
  return absl::OkStatus();
}

absl::Status ModelFile::ReadSection(const std::string& name, Section& section, std::byte* bytes) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> hash(XXH3_createState(),
                                                                      XXH3_freeState);
  if (hash == nullptr) throw std::bad_alloc();
  XXH3_64bits_reset(hash.get());
  std::vector<std::byte> scratch(bytes == nullptr ? std::min(kPieceBytes, section.size) : 0);
  for (std::uint64_t done = 0; done < section.size; done += kPieceBytes) {
    const std::span piece(bytes == nullptr ? scratch.data() : bytes + done,
                          std::min(kPieceBytes, section.size - done));
    DRAPE_RETURN_IF_ERROR(file_->Read(section.offset + done, piece));
    XXH3_64bits_update(hash.get(), piece.data(), piece.size());
  }
  if (XXH3_64bits_digest(hash.get()) != section.checksum) {
    return absl::DataLossError(
        absl::StrCat("its section ", JsonString(name), " fails its checksum"));
  }
  section.verified = true;
  return absl::OkStatus();
}

absl::Status ModelFile::Explain(const absl::Status& status) const {
  if (absl::IsUnimplemented(status)) {
    return BadFile(absl::StatusCode::kFailedPrecondition,
                   absl::StrCat("the file ", label_, " is from a newer release of drape: ",
                                status.message(), ", which this server lacks; upgrade the server"));
  }
  if (!absl::IsDataLoss(status) || IsBadFile(status)) return status;
  return DamagedFile(label_, status.message());
}

}  // namespace drape::server
