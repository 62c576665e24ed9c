#include "server/store/s3/upload.h"

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>
#include <utility>

#include "core/base/status.h"
#include "server/base/units.h"

namespace drape::server::s3 {
namespace {

// AWS may take minutes to join the parts.
constexpr std::chrono::seconds kJoinSilence(300);

// The text of one element of a document, or "".
std::string TextAt(const std::string& xml, const char* path) {
  pugi::xml_document document;
  if (!document.load_buffer(xml.data(), xml.size())) return "";
  return document.first_element_by_path(path).child_value();
}

std::string ListParts(const std::vector<std::string>& etags) {
  pugi::xml_document document;
  pugi::xml_node list = document.append_child("CompleteMultipartUpload");
  list.append_attribute("xmlns") = "http://s3.amazonaws.com/doc/2006-03-01/";
  for (std::size_t i = 0; i < etags.size(); ++i) {
    pugi::xml_node part = list.append_child("Part");
    part.append_child("PartNumber").text() = i + 1;
    part.append_child("ETag").text() = absl::StrCat("\"", etags[i], "\"").c_str();
  }
  std::ostringstream xml;
  document.save(xml, "", pugi::format_raw);
  return xml.str();
}

}  // namespace

std::int64_t PartSize(std::int64_t object_size) {
  return std::max(8 * kMiB, object_size / 10'000 + 1);
}

Upload::Upload(const Bucket& bucket, std::string file, std::int64_t size,
               std::vector<std::string> metadata, bool in_parts)
    : bucket_(bucket),
      file_(std::move(file)),
      metadata_(std::move(metadata)),
      part_size_(PartSize(size)),
      in_parts_(in_parts || size > PartSize(size)),
      missing_(size) {
  buffer_.reserve(std::min(size, PartSize(size)));
}

Upload::~Upload() {
  if (id_.empty()) return;
  bucket_.SendOnce({.method = "DELETE", .file = file_, .query = {{"uploadId", id_}}});
}

absl::Status Upload::Append(std::span<const std::byte> bytes) {
  if (std::ssize(bytes) > missing_) return absl::InternalError("an upload outgrew its size");
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), part_size_ - buffer_.size());
    buffer_.append(reinterpret_cast<const char*>(bytes.data()), count);
    bytes = bytes.subspan(count);
    missing_ -= count;
    if (in_parts_ && (buffer_.size() == part_size_ || missing_ == 0)) {
      DRAPE_RETURN_IF_ERROR(SendPart());
    }
  }
  return absl::OkStatus();
}

Outcome Upload::Commit(const std::string& etag) {
  if (missing_ != 0) return {absl::InternalError("an upload fell short of its size")};
  if (!in_parts_) {
    return bucket_.SendIf({.method = "PUT", .file = file_, .headers = metadata_, .body = buffer_},
                          etag);
  }
  const std::string parts = ListParts(part_etags_);
  Outcome joined = bucket_.SendIf({.method = "POST",
                                   .file = file_,
                                   .query = {{"uploadId", id_}},
                                   .body = parts,
                                   .longest_silence = kJoinSilence},
                                  etag);
  if (joined.status.ok() &&
      TextAt(joined.reply.body, "CompleteMultipartUploadResult/ETag").empty()) {
    joined.status = OddReply("does not say that the parts were joined");
  }
  if (joined.status.ok()) id_.clear();
  return joined;
}

absl::Status Upload::Begin() {
  const Outcome begun = bucket_.Send(
      {.method = "POST", .file = file_, .query = {{"uploads", ""}}, .headers = metadata_});
  DRAPE_RETURN_IF_ERROR(begun.status);
  id_ = TextAt(begun.reply.body, "InitiateMultipartUploadResult/UploadId");
  return id_.empty() ? OddReply("has no UploadId") : absl::OkStatus();
}

absl::Status Upload::SendPart() {
  if (id_.empty()) DRAPE_RETURN_IF_ERROR(Begin());
  const Outcome sent = bucket_.Send(
      {.method = "PUT",
       .file = file_,
       .query = {{"partNumber", absl::StrCat(part_etags_.size() + 1)}, {"uploadId", id_}},
       .body = buffer_});
  DRAPE_RETURN_IF_ERROR(sent.status);
  DRAPE_ASSIGN_OR_RETURN(etag, EtagOf(sent.reply));
  part_etags_.push_back(std::move(etag));
  buffer_.clear();
  return absl::OkStatus();
}

}  // namespace drape::server::s3
