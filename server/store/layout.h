// The files of a store. They are the same in every kind of store, so moving one is a copy.

#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drape::server {

// Holds a Counter.
inline constexpr char kCounterFile[] = ".version";

// The last version that was given out.
struct Counter {
  static Counter Of(std::int64_t version);
  bool intact() const { return checksum == Of(version).checksum; }

  std::int64_t version = 0;
  std::uint64_t checksum = 0;
};

// "NAME.drape".
std::string FileOfModel(const std::string& name);

// Absent for a file that is not a model's.
std::optional<std::string> ModelOfFile(const std::string& file);

// Where a model's bad file is kept.
std::string KeptFile(const std::string& name, const std::string& tag);

// Sixteen hexadecimal digits that no other writer has.
std::string RandomTag();

}  // namespace drape::server
