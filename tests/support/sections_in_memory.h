// A saved model that a test can look into and change.

#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "drape/model.h"

namespace drape::test {

struct SectionsInMemory : SectionWriter, SectionReader {
  explicit SectionsInMemory(const Model& model) { EXPECT_TRUE(model.Save(*this).ok()); }

  absl::Status Write(std::string_view name, std::span<const std::byte> bytes) override {
    EXPECT_LE(name.size(), 64U);
    EXPECT_TRUE(sections.emplace(name, std::vector(bytes.begin(), bytes.end())).second) << name;
    return absl::OkStatus();
  }
  void RequireFormat(std::uint32_t least) override { format = least; }
  std::optional<std::size_t> Size(std::string_view name) const override {
    const auto found = sections.find(name);
    return found == sections.end() ? std::nullopt : std::optional(found->second.size());
  }
  absl::Status Read(std::string_view name, std::span<std::byte> bytes) override {
    const std::vector<std::byte>& section = sections.find(name)->second;
    EXPECT_EQ(bytes.size(), section.size());
    std::ranges::copy(section, bytes.begin());
    return absl::OkStatus();
  }

  std::map<std::string, std::vector<std::byte>, std::less<>> sections;
  std::uint32_t format = 1;
};

}  // namespace drape::test
