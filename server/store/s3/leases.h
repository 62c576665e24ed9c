// Leases in an object store, whose objects can't be touched.

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "server/store/model_file.h"
#include "server/store/s3/bucket.h"

namespace drape::server::s3 {

// A lease runs from the last writing of a marker, ".leases/NAME~VERSION~SECONDS", by the
// store's own clock. A server writes it at most once in a tenth of the lease, or in a second if
// that is longer, and every lease is that much longer to make up for it.
//
// Threads: safe from any. A model without a lease needs no request.
class Leases {
 public:
  explicit Leases(const Bucket& bucket) : bucket_(bucket) {}

  // For a model that is about to be published.
  absl::Status Start(const std::string& name, const FileHeader& header) const;
  void Renew(const std::string& name, const FileHeader& header) const;
  // For a model that has been removed.
  void End(const std::string& name, const FileHeader& header) const;

  // A model that was copied in has no marker, so its object's own age counts too.
  absl::StatusOr<bool> Expired(const std::string& name, const FileHeader& header,
                               double object_age_seconds) const;

  // For each lease that has run out, asks for the version that its name now has, or 0, and removes
  // the marker unless it is that version's.
  absl::Status Sweep(
      const std::function<absl::StatusOr<std::int64_t>(const std::string& name)>& version_of) const;

 private:
  using Clock = std::chrono::steady_clock;

  // This server's last try at writing a marker.
  struct Renewal {
    Clock::time_point start;
    double lease_seconds = 0;
    bool written = false;

    double age_seconds() const {
      return std::chrono::duration<double>(Clock::now() - start).count();
    }
  };

  const Bucket& bucket_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, Renewal> renewals_;  // By marker.
};

}  // namespace drape::server::s3
