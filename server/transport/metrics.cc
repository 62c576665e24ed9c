#include "server/transport/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <unistd.h>

#include <exception>
#include <fstream>
#include <map>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace drape::server {
namespace {

double ResidentBytes() {
  double total_pages = 0, resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// A connection holds one of the HTTP server's threads until its request has come. By default there
// are two of them, and they wait for 30 s.
std::vector<std::string> HttpOptions(const Address& address) {
  return {"listening_ports", address.target(), "num_threads", "64", "request_timeout_ms", "1000"};
}

// The server's state, read at each scrape.
class Gauges final : public prometheus::Collectable {
 public:
  Gauges(const Backend& backend, const CallTracker& calls) : backend_(backend), calls_(calls) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families;
    const auto add = [&](const char* name, const char* help, double value) {
      prometheus::ClientMetric metric;
      metric.gauge.value = value;
      families.push_back({name, help, prometheus::MetricType::Gauge, {metric}});
    };
    add("drape_memory_bytes", "Memory held by loaded models and reserved by calls.",
        backend_.budget.reserved());
    add("drape_max_memory_bytes", "The value of --max-memory.", backend_.budget.max_bytes());
    add("process_resident_memory_bytes", "The process's resident memory.", ResidentBytes());
    add("drape_fits_in_progress", "Fits and validations under way.", backend_.fits.List().size());
    add("drape_open_streams", "Streaming calls under way.", calls_.count(CallKind::kStream));
    if (const auto names = backend_.registry->Names(); names.ok()) {
      add("drape_models", "Models, loaded or not.", names->size());
    }
    return families;
  }

 private:
  const Backend& backend_;
  const CallTracker& calls_;
};

class PrometheusMetrics final : public Metrics {
 public:
  PrometheusMetrics(const Address& address, const std::vector<std::string>& methods,
                    const Backend& backend, const CallTracker& calls)
      : gauges_(std::make_shared<Gauges>(backend, calls)), exposer_(HttpOptions(address)) {
    const auto counter = [this](const char* name, const char* help) {
      return &prometheus::BuildCounter().Name(name).Help(help).Register(*registry_);
    };
    calls_ = counter("drape_calls_total", "Calls that ended, by status code.");
    auto* errors = counter("drape_errors_total", "Calls that ended in an error.");
    auto* points = counter("drape_points_total", "Samples received, or points answered.");
    auto& seconds = prometheus::BuildHistogram()
                        .Name("drape_call_duration_seconds")
                        .Help("Time from a call's start to its end.")
                        .Register(*registry_);
    const prometheus::Histogram::BucketBoundaries buckets = {
        0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300};
    for (const std::string& method : methods) {
      const prometheus::Labels labels = {{"method", method}};
      by_method_[method] = {&errors->Add(labels), &points->Add(labels),
                            &seconds.Add(labels, buckets)};
      calls_->Add({{"method", method}, {"code", "OK"}});
    }
    exposer_.RegisterCollectable(registry_);
    exposer_.RegisterCollectable(gauges_);
  }

  int port() const override { return exposer_.GetListeningPorts().front(); }

  void RecordCall(const std::string& method, absl::StatusCode code, double seconds,
                  std::int64_t point_count) override {
    calls_->Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
    const Series& series = by_method_.at(method);
    if (code != absl::StatusCode::kOk) series.errors->Increment();
    series.points->Increment(point_count);
    series.seconds->Observe(seconds);
  }

 private:
  struct Series {
    prometheus::Counter* errors;
    prometheus::Counter* points;
    prometheus::Histogram* seconds;
  };

  std::shared_ptr<prometheus::Registry> registry_ = std::make_shared<prometheus::Registry>();
  std::shared_ptr<Gauges> gauges_;
  prometheus::Family<prometheus::Counter>* calls_ = nullptr;
  std::map<std::string, Series> by_method_;
  prometheus::Exposer exposer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Metrics>> Metrics::Serve(const Address& address,
                                                        const std::vector<std::string>& methods,
                                                        const Backend& backend,
                                                        const CallTracker& calls) {
  DRAPE_RETURN_IF_ERROR(address.CheckFree("--metrics-listen"));
  try {
    return std::make_unique<PrometheusMetrics>(address, methods, backend, calls);
  } catch (const std::exception& error) {
    return absl::UnavailableError(
        absl::StrCat("cannot serve metrics on ", address.target(), ": ", error.what(),
                     address.numeric.starts_with('[')
                         ? " Its HTTP library may lack IPv6; give --metrics-listen an IPv4 address."
                         : ""));
  }
}

}  // namespace drape::server
