#include "server/store/model_file.h"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <cstring>

#include "tests/support/scratch.h"

namespace drape::server {
namespace {

class ModelFileTest : public testing::Test {
 protected:
  ModelFileTest() {
    EXPECT_CODE(PutText(store_, "a", "some bytes"), kOk);
    whole_ = folder_.Read("a.drape");
  }

  absl::Status Verify(const std::string& bytes) {
    folder_.Write("a.drape", bytes);
    DRAPE_ASSIGN_OR_RETURN(file, store_.Find("a"));
    return file.Verify();
  }

  // Sets 8 bytes, and then the checksums of the table and the header to match.
  std::string Forge(std::size_t offset, std::uint64_t value) {
    std::string bytes = whole_;
    const auto set = [&](std::size_t at, std::uint64_t word) { std::memcpy(&bytes[at], &word, 8); };
    set(offset, value);
    set(40, Checksum(std::as_bytes(std::span(bytes)).subspan(kTable)));
    set(48, Checksum(std::as_bytes(std::span(bytes)).first(48)));
    return bytes;
  }

  static constexpr std::size_t kTable = 56 + 10;

  const Scratch folder_;
  const FolderStore store_ = folder_.OpenStore();
  std::string whole_;
};

TEST_F(ModelFileTest, HasTheDocumentedBytes) {
  ASSERT_EQ(whole_.size(), kTable + 3 * 80);
  using std::string_literals::operator""s;
  EXPECT_EQ(whole_.substr(0, 24), "\211DRAPE\r\n\1\0\0\0\3\0\0\0\1\0\0\0\0\0\0\0"s);
  EXPECT_EQ(whole_.substr(56, 15), "some byteshead\0"s);
  EXPECT_EQ(Forge(16, 1), whole_);
  EXPECT_EQ(Checksum({}), 0x2D06800538D394C2);  // XXH3's published value.
}

TEST_F(ModelFileTest, NoticesEveryChangedByte) {
  for (std::size_t i = 0; i < whole_.size(); ++i) {
    std::string bytes = whole_;
    bytes[i] = static_cast<char>(static_cast<unsigned char>(bytes[i]) ^ (1U << (i % 8)));
    const absl::Status status = Verify(bytes);
    EXPECT_TRUE(IsBadFile(status)) << "byte " << i << ": " << status;
    EXPECT_THAT(std::string(status.message()), testing::HasSubstr("a.drape"));
    EXPECT_TRUE(IsBadFile(GetText(store_, "a").status())) << "byte " << i;
  }
}

TEST_F(ModelFileTest, NoticesEveryWrongLength) {
  for (std::size_t size = 0; size < whole_.size(); ++size) {
    EXPECT_CODE(Verify(whole_.substr(0, size)), kDataLoss);
  }
  EXPECT_CODE(Verify(whole_ + '\0'), kDataLoss);
  EXPECT_CODE(Verify(whole_), kOk);
}

TEST_F(ModelFileTest, TrustsNoSizeEvenUnderAGoodChecksum) {
  EXPECT_CODE(Verify(Forge(32, ~0ULL)), kDataLoss);           // The table's offset.
  EXPECT_CODE(Verify(Forge(kTable + 64, ~0ULL)), kDataLoss);  // The first section's size.
  EXPECT_CODE(Verify(Forge(kTable + 64, 4)), kDataLoss);
  EXPECT_CODE(Verify(Forge(8, 0xFFFFFFFF00000001)), kDataLoss);  // The number of sections.
  EXPECT_CODE(Verify(Forge(16, ~0ULL / 2)), kDataLoss);          // The version.
}

TEST_F(ModelFileTest, TellsANewerFormatFromDamage) {
  const absl::Status status = Verify(Forge(8, kNewestFormat + 1));
  EXPECT_CODE(status, kFailedPrecondition);
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("newer release of drape:"));
}

TEST_F(ModelFileTest, RefusesAPipeWithoutWaiting) {
  ASSERT_EQ(mkfifo((folder_ / "pipe.drape").c_str(), 0600), 0);
  EXPECT_CODE(store_.Find("pipe"), kDataLoss);
}

TEST_F(ModelFileTest, ReadsSectionsOfManyPieces) {
  std::string text(3'000'001, '\0');
  for (std::size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>(i % 251);
  EXPECT_CODE(PutText(store_, "b", text), kOk);
  EXPECT_TRUE(*GetText(store_, "b") == text);
  EXPECT_CODE(store_.Find("b")->Verify(), kOk);
}

}  // namespace
}  // namespace drape::server
