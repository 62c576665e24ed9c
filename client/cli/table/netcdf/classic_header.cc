#include "client/cli/table/netcdf/classic_header.h"

#include <netcdf.h>

#include <array>
#include <cstdint>

#include "client/cli/table/binary.h"

namespace drape::cli::netcdf {
namespace {

// Follows the grammar of the NetCDF User's Guide. After a fault it reads only zeros.
class HeaderWalk {
 public:
  explicit HeaderWalk(std::string_view file) : version_(file[3]), rest_(file.substr(4)) {}

  bool IsSound() {
    Count();  // Of records.
    const uint64_t dimension_count = List([&] { Require(Count() <= INT64_MAX); });
    Attributes();
    List([&] {
      const uint64_t rank = Count();
      Require(rank <= NC_MAX_VAR_DIMS);
      for (uint64_t i = 0; i < rank && sound_; ++i) Require(Count() < dimension_count);
      Attributes();
      TypeSize();
      Count();                                      // Of its bytes.
      Require(Number(version_ != 1) <= INT64_MAX);  // Where they start.
    });
    return sound_;
  }

 private:
  void Require(bool holds) { sound_ = sound_ && holds; }

  // Everything is padded to four bytes.
  std::string_view Take(uint64_t count, uint64_t size) {
    Require(count <= rest_.size() && (count * size + 3) / 4 * 4 <= rest_.size());
    if (!sound_) return {};
    const std::string_view taken = rest_.substr(0, (count * size + 3) / 4 * 4);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  uint64_t Number(bool wide) {
    const std::string_view bytes = Take(1, wide ? 8 : 4);
    if (!sound_) return 0;
    return wide ? LoadNumber<uint64_t>(bytes, std::endian::big)
                : LoadNumber<uint32_t>(bytes, std::endian::big);
  }

  uint64_t Count() { return Number(version_ == 5); }

  uint64_t TypeSize() {
    constexpr std::array<uint64_t, 12> kSizes = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const uint64_t type = Number(/*wide=*/false);
    Require(type > 0 && type < kSizes.size());
    return sound_ ? kSizes[type] : 0;
  }

  // A tag and a count, and then for each entry a name and what `read_rest` reads.
  template <class ReadRest>
  uint64_t List(ReadRest read_rest) {
    Number(/*wide=*/false);
    const uint64_t count = Count();
    for (uint64_t i = 0; i < count && sound_; ++i) {
      const uint64_t name_bytes = Count();
      Require(name_bytes <= NC_MAX_NAME);
      Take(name_bytes, 1);
      read_rest();
    }
    return count;
  }

  void Attributes() {
    List([&] {
      const uint64_t size = TypeSize();
      Take(Count(), size);
    });
  }

  const char version_;
  std::string_view rest_;
  bool sound_ = true;
};

}  // namespace

bool IsSoundClassicHeader(std::string_view file) {
  return file.size() >= 4 && HeaderWalk(file).IsSound();
}

}  // namespace drape::cli::netcdf
