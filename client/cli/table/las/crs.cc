#include "client/cli/table/las/crs.h"

#include <geo_normalize.h>
#include <geo_simpletags.h>
#include <geo_tiffp.h>
#include <geotiff.h>
#include <geovalues.h>
#include <proj.h>

#include <memory>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/table/cells.h"
#include "client/cli/table/proj_string.h"
#include "client/cli/table/source.h"

namespace drape::cli::las {
namespace {

constexpr std::string_view kUser = "LASF_Projection";
constexpr uint16_t kWktRecord = 2112, kKeysRecord = 34735, kDoublesRecord = 34736;

StatedCrs FromWkt(std::string_view wkt) {
  const std::string text = IsUtf8(wkt) ? std::string(wkt) : DecodeWindows1252(wkt);
  const auto has = [&](const char* keyword) { return absl::StrContains(text, keyword); };
  if (has("PROJCS[") || has("PROJCRS[")) return {text};
  if (has("GEOGCS[") || has("GEOGCRS[")) return {text, true};
  return {.understood = text.starts_with("LOCAL_CS") || text.starts_with("ENGCRS")};
}

// The directory, with only the keys whose numbers are there. Writers pad it with empty ones, and
// libgeotiff would refuse it whole.
std::vector<uint16_t> SoundKeys(std::string_view record, size_t double_count) {
  constexpr size_t kKeyBytes = 8, kMostKeys = 90;
  std::vector<uint16_t> keys = {1, 1, 0, 0};
  for (size_t at = kKeyBytes; at + kKeyBytes <= record.size() && keys[3] < kMostKeys;
       at += kKeyBytes) {
    const auto id = At<uint16_t>(record, at), place = At<uint16_t>(record, at + 2),
               count = At<uint16_t>(record, at + 4), value = At<uint16_t>(record, at + 6);
    const bool there = place == 0 || (place == kDoublesRecord && value < double_count);
    if (id < GTModelTypeGeoKey || count != 1 || !there) continue;
    keys.insert(keys.end(), {id, place, count, value});
    ++keys[3];
  }
  return keys;
}

void SayNothing(GTIF* /*tiff*/, int /*level*/, const char* /*format*/, ...) {}

StatedCrs FromKeys(const Header& header) {
  const std::string_view stored = header.Find(kUser, kDoublesRecord);
  std::vector<double> doubles(std::min<size_t>(stored.size() / sizeof(double), 1000));
  for (size_t i = 0; i < doubles.size(); ++i) doubles[i] = At<double>(stored, i * sizeof(double));
  std::vector<uint16_t> keys = SoundKeys(header.Find(kUser, kKeysRecord), doubles.size());

  const std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)> context(proj_context_create(),
                                                                             proj_context_destroy);
  proj_context_set_enable_network(context.get(), 0);
  proj_log_level(context.get(), PJ_LOG_NONE);
  const std::unique_ptr<ST_TIFF, decltype(&ST_Destroy)> tags(ST_Create(), ST_Destroy);
  ST_SetKey(tags.get(), kKeysRecord, static_cast<int>(keys.size()), STT_SHORT, keys.data());
  if (!doubles.empty()) {
    ST_SetKey(tags.get(), kDoublesRecord, static_cast<int>(doubles.size()), STT_DOUBLE,
              doubles.data());
  }
  TIFFMethod methods{};
  GTIFSetSimpleTagsMethods(&methods);
  const std::unique_ptr<GTIF, decltype(&GTIFFree)> tiff(
      GTIFNewWithMethodsEx(tags.get(), &methods, SayNothing, nullptr), GTIFFree);
  if (!tiff) return {.understood = false};
  GTIFAttachPROJContext(tiff.get(), context.get());
  GTIFDefn definition{};
  if (GTIFGetDefn(tiff.get(), &definition) == 0) return {};

  const auto is_code = [](int code) { return code > 0 && code != KvUserDefined; };
  if (definition.Model == ModelTypeGeographic) {
    return {is_code(definition.GCS) ? absl::StrCat("EPSG:", definition.GCS) : "", true};
  }
  // A key may give feet for a code that is in metres, and then it is the key that holds.
  int16_t unit = 0;
  if (is_code(definition.PCS) &&
      GTIFGetPCSInfoEx(context.get(), definition.PCS, nullptr, nullptr, &unit, nullptr) != 0 &&
      (unit == definition.UOMLength || !is_code(definition.UOMLength))) {
    return {absl::StrCat("EPSG:", definition.PCS)};
  }
  if (!is_code(definition.CTProjection)) return {.understood = !is_code(definition.PCS)};
  const std::unique_ptr<char, decltype(&GTIFFreeMemory)> terms(GTIFGetProj4Defn(&definition),
                                                               GTIFFreeMemory);
  const std::string wkt = terms ? WktOfProjString(terms.get()) : "";
  return {.text = wkt, .understood = !wkt.empty()};
}

}  // namespace

StatedCrs FindStatedCrs(const Header& header) {
  std::string_view wkt = header.Find(kUser, kWktRecord);
  wkt = Trim(wkt.substr(0, wkt.find('\0')));
  const bool has_keys = !header.Find(kUser, kKeysRecord).empty();
  if (!wkt.empty() && (header.prefers_wkt || !has_keys)) return FromWkt(wkt);
  return has_keys ? FromKeys(header) : StatedCrs();
}

}  // namespace drape::cli::las
