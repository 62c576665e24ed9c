// Typed arrays in and out of a model's sections.

#pragma once

#include <bit>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "drape/sections.h"

namespace drape::core {

static_assert(std::endian::native == std::endian::little, "Sections are little-endian.");

// Writes sections under a prefix. After a failure it writes nothing, and `status` keeps the error.
// Elements must be plain numbers, or structs of them without padding.
class Saver {
 public:
  explicit Saver(SectionWriter& writer, absl::Status& status, std::string prefix = "")
      : writer_(writer), status_(status), prefix_(std::move(prefix)) {}

  Saver Within(const std::string& folder) const {
    return Saver(writer_, status_, prefix_ + folder + "/");
  }

  template <class Vector>
  void List(const std::string& name, const Vector& vector) const {
    if (status_.ok()) status_ = writer_.Write(prefix_ + name, std::as_bytes(std::span(vector)));
  }
  template <class T>
  void One(const std::string& name, const T& value) const {
    List(name, std::span(&value, 1));
  }

 private:
  SectionWriter& writer_;
  absl::Status& status_;
  std::string prefix_;
};

// The error for sections that contradict each other.
inline absl::Status Damaged(const std::string& what) { return absl::DataLossError(what); }

// Reads what a Saver wrote. It checks lengths alone: the caller must check the contents.
class Loader {
 public:
  explicit Loader(SectionReader& reader, std::string prefix = "")
      : reader_(reader), prefix_(std::move(prefix)) {}

  Loader Within(const std::string& folder) const { return Loader(reader_, prefix_ + folder + "/"); }
  bool Has(const std::string& name) const { return reader_.Size(prefix_ + name).has_value(); }

  template <class Vector>
  absl::Status List(const std::string& name, Vector& vector) const {
    constexpr std::size_t kElement = sizeof(typename Vector::value_type);
    const auto size = reader_.Size(prefix_ + name);
    if (!size || *size % kElement != 0) return Misfit(name);
    vector.resize(*size / kElement);
    return reader_.Read(prefix_ + name, std::as_writable_bytes(std::span(vector)));
  }
  template <class T>
  absl::Status One(const std::string& name, T& value) const {
    if (reader_.Size(prefix_ + name) != sizeof(T)) return Misfit(name);
    return reader_.Read(prefix_ + name, std::as_writable_bytes(std::span(&value, 1)));
  }

 private:
  absl::Status Misfit(const std::string& name) const {
    return Damaged("section " + prefix_ + name + " is missing or of the wrong length");
  }

  SectionReader& reader_;
  std::string prefix_;
};

}  // namespace drape::core
