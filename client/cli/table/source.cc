#include "client/cli/table/source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/output/console.h"

namespace drape::cli {
namespace {

constexpr size_t kChunkBytes = 1U << 17U;

class FileSource final : public Source {
 public:
  explicit FileSource(int descriptor) : descriptor_(descriptor) {
    struct stat about{};
    if (fstat(descriptor, &about) == 0 && S_ISREG(about.st_mode)) size_ = about.st_size;
  }
  ~FileSource() override {
    if (descriptor_ != STDIN_FILENO) close(descriptor_);
  }

  absl::StatusOr<bool> Read(std::string& out, absl::Duration patience) override {
    const int wait = patience == absl::InfiniteDuration()
                         ? -1
                         : static_cast<int>(absl::ToInt64Milliseconds(patience));
    while (true) {
      pollfd readable{.fd = descriptor_, .events = POLLIN};
      if (poll(&readable, 1, wait) == 0) return true;
      const ssize_t count = read(descriptor_, chunk_.data(), chunk_.size());
      if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
      if (count < 0) return absl::DataLossError(std::strerror(errno));
      out.append(chunk_.data(), count);
      read_ += count;
      return count > 0;
    }
  }

  double ShareRead() const override { return size_ > 0 ? static_cast<double>(read_) / size_ : -1; }

 private:
  const int descriptor_;
  int64_t size_ = 0;
  int64_t read_ = 0;
  std::array<char, kChunkBytes> chunk_;
};

class PrependedSource final : public Source {
 public:
  PrependedSource(std::string bytes, std::unique_ptr<Source> rest)
      : bytes_(std::move(bytes)), rest_(std::move(rest)) {}

  absl::StatusOr<bool> Read(std::string& out, absl::Duration patience) override {
    if (bytes_.empty()) return rest_ ? rest_->Read(out, patience) : false;
    out += std::exchange(bytes_, {});
    return true;
  }

  double ShareRead() const override { return rest_ ? rest_->ShareRead() : 1; }

 private:
  std::string bytes_;
  const std::unique_ptr<Source> rest_;
};

class GzipSource final : public Source {
 public:
  GzipSource(std::unique_ptr<Source> packed, int64_t max_bytes)
      : packed_(std::move(packed)), max_bytes_(max_bytes) {
    inflateInit2(&stream_, MAX_WBITS + 16);  // On failure, inflate fails too.
  }
  ~GzipSource() override { inflateEnd(&stream_); }

  absl::StatusOr<bool> Read(std::string& out, absl::Duration patience) override {
    while (true) {
      if (stream_.avail_in == 0 && !output_pending_) {
        if (!more_ && in_member_) return absl::DataLossError("the gzip data is cut short");
        if (!more_) return false;
        input_.clear();
        absl::StatusOr<bool> more = packed_->Read(input_, patience);
        if (!more.ok()) return more;
        more_ = *more;
        if (input_.empty() && more_) return true;
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = input_.size();
        continue;
      }
      if (!in_member_ && *stream_.next_in == 0) {  // Padding, as tapes and block devices add.
        ++stream_.next_in;
        --stream_.avail_in;
        continue;
      }
      stream_.next_out = reinterpret_cast<Bytef*>(chunk_.data());
      stream_.avail_out = chunk_.size();
      const int result = inflate(&stream_, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
        return absl::DataLossError(
            absl::StrCat("the gzip data is damaged: ", stream_.msg ? stream_.msg : zError(result)));
      }
      const size_t count = chunk_.size() - stream_.avail_out;
      in_member_ = result != Z_STREAM_END;
      output_pending_ = in_member_ && stream_.avail_out == 0;
      if (!in_member_) inflateReset(&stream_);
      unpacked_ += static_cast<int64_t>(count);
      if (unpacked_ > max_bytes_) {
        return absl::ResourceExhaustedError(
            absl::StrCat("it unpacks to more than ", max_bytes_, " bytes; raise --max-size"));
      }
      out.append(chunk_.data(), count);
      if (count > 0) return true;
    }
  }

  double ShareRead() const override { return packed_->ShareRead(); }

 private:
  const std::unique_ptr<Source> packed_;
  const int64_t max_bytes_;
  int64_t unpacked_ = 0;
  z_stream stream_{};
  std::string input_;
  bool more_ = true;
  bool in_member_ = false;
  bool output_pending_ = false;
  std::array<char, kChunkBytes> chunk_;
};

void AppendUtf8(std::string& out, char32_t code) {
  const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> kLead = {0, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(kLead[tail] | code >> (6 * tail));
  for (unsigned i = tail; i-- > 0;) out += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
}

class Utf16Source final : public Source {
 public:
  Utf16Source(std::unique_ptr<Source> encoded, bool big_endian)
      : encoded_(std::move(encoded)), big_endian_(big_endian) {}

  absl::StatusOr<bool> Read(std::string& out, absl::Duration patience) override {
    const size_t before = out.size();
    while (true) {
      const size_t held = input_.size();
      absl::StatusOr<bool> more = encoded_->Read(input_, patience);
      if (!more.ok()) return more;
      const bool arrived = input_.size() > held;
      Decode(out);
      if (!*more && !input_.empty()) return absl::DataLossError("the UTF-16 text is cut short");
      if (!*more || !arrived || out.size() > before) return more;
    }
  }

  double ShareRead() const override { return encoded_->ShareRead(); }

 private:
  char32_t UnitAt(size_t at) const {
    const auto byte = [&](bool second) { return static_cast<unsigned char>(input_[at + second]); };
    return 256 * byte(!big_endian_) + byte(big_endian_);
  }

  // Leaves an incomplete character in `input_`.
  void Decode(std::string& out) {
    size_t at = 0;
    for (; at + 2 <= input_.size(); at += 2) {
      char32_t code = UnitAt(at);
      if (code >= 0xD800 && code < 0xDC00) {
        if (at + 4 > input_.size()) break;
        if (const char32_t low = UnitAt(at + 2); low >= 0xDC00 && low < 0xE000) {
          code = 0x10000 + 0x400 * (code - 0xD800) + (low - 0xDC00);
          at += 2;
        }
      }
      AppendUtf8(out, code >= 0xD800 && code < 0xE000 ? U'\uFFFD' : code);
    }
    input_.erase(0, at);
  }

  const std::unique_ptr<Source> encoded_;
  const bool big_endian_;
  std::string input_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path) {
  const int descriptor = path == "-" ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return absl::NotFoundError(std::strerror(errno));
  return std::make_unique<FileSource>(descriptor);
}

std::unique_ptr<Source> Prepend(std::string bytes, std::unique_ptr<Source> rest) {
  return std::make_unique<PrependedSource>(std::move(bytes), std::move(rest));
}

std::unique_ptr<Source> Gunzip(std::unique_ptr<Source> packed, int64_t max_bytes) {
  return std::make_unique<GzipSource>(std::move(packed), max_bytes);
}

std::unique_ptr<Source> DecodeUtf16(std::unique_ptr<Source> encoded, bool big_endian) {
  return std::make_unique<Utf16Source>(std::move(encoded), big_endian);
}

absl::StatusOr<std::string> ReadToEnd(Source& source, int64_t max_bytes) {
  std::string bytes;
  while (std::cmp_less_equal(bytes.size(), max_bytes)) {
    const absl::StatusOr<bool> more = source.Read(bytes, absl::InfiniteDuration());
    if (!more.ok()) return more.status();
    if (!*more) return bytes;
  }
  return absl::ResourceExhaustedError(
      absl::StrCat("it is larger than ", max_bytes, " bytes; raise --max-size"));
}

bool IsUtf8(std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    if (lead < 0x80) continue;
    const size_t tail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC2 || lead > 0xF4 || text.size() - at < tail) return false;
    char32_t code = lead & (0x3FU >> tail);
    for (size_t i = 0; i < tail; ++i, ++at) {
      if (!IsContinuation(text[at])) return false;
      code = code << 6U | (static_cast<unsigned char>(text[at]) & 0x3FU);
    }
    constexpr std::array<char32_t, 4> kLeast = {0, 0x80, 0x800, 0x10000};
    if (code < kLeast[tail] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
  }
  return true;
}

std::string DecodeWindows1252(std::string_view text) {
  // Only the bytes 0x80 to 0x9F differ from Unicode. Five of them stand for nothing.
  constexpr std::u32string_view kHigh =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(kHigh.size() == 32);
  std::string decoded;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    AppendUtf8(decoded, byte >= 0x80 && byte < 0xA0 ? kHigh[byte - 0x80] : byte);
  }
  return decoded;
}

}  // namespace drape::cli
