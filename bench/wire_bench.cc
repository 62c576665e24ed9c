// Usage: wire_bench [--quick]
//
// Times real servers over loopback, beside a gRPC stream of the same messages that does no work,
// and prints JSON. The two sides of a ratio take turns, round by round, and each figure is the
// median of its rounds, with their least and greatest. --quick only shows that it runs.

#include <grpcpp/grpcpp.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <future>
#include <map>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_format.h"
#include "bench/server_process.h"
#include "drape/client.h"
#include "drape/v1/interpolator.grpc.pb.h"

namespace drape::bench {
namespace {

struct Sizes {
  int samples, large_samples, batch_count, round_trips, rounds;
};

constexpr Sizes kFull = {100'000, 1'000'000, 1024, 5000, 7};
constexpr Sizes kQuick = {5000, 10'000, 4, 50, 1};
constexpr int kBatchSize = 8192;
constexpr char kToken[] = "benchmark-token";

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

void Require(bool condition, const std::string& failure) {
  if (!condition) throw std::runtime_error(failure);
}

double Quantile(std::vector<double> values, double fraction) {
  std::sort(values.begin(), values.end());
  return values[std::lround(fraction * static_cast<double>(values.size() - 1))];
}

double Wave(double x, double y) { return std::sin(3 * x) * std::cos(2 * y); }

// The baseline. It reuses its messages and its heap as drape-server does, and answers zeros.
class IdleService final : public v1::Interpolator::Service {
  grpc::Status Evaluate(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::EvaluateResponse, v1::EvaluateRequest>* stream) override {
    v1::EvaluateRequest request;
    v1::EvaluateResponse reply;
    auto& values = *reply.add_fields()->mutable_values();
    while (stream->Read(&request)) {
      values.Resize(request.points().x_size(), 0);
      stream->Write(reply);
    }
    return grpc::Status::OK;
  }
};

void ServeBaseline() {
  mallopt(M_MMAP_THRESHOLD, 5 * 1024 * 1024);
  mallopt(M_TRIM_THRESHOLD, 10 * 1024 * 1024);
  IdleService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  std::printf("listening on 127.0.0.1:%d\n", port);
  std::fflush(stdout);
  server->Wait();
}

// Random places well inside the unit square.
std::vector<v1::EvaluateRequest> Requests(int count, int size) {
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> inside(0.1, 0.9);
  std::vector<v1::EvaluateRequest> requests(count);
  for (v1::EvaluateRequest& request : requests) {
    request.set_model("wave");
    for (int i = 0; i < size; ++i) {
      request.mutable_points()->add_x(inside(random));
      request.mutable_points()->add_y(inside(random));
    }
  }
  return requests;
}

struct Cloud {
  explicit Cloud(int count) : x(count), y(count), z(count) {
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> unit;
    for (int i = 0; i < count; ++i) {
      x[i] = unit(random);
      y[i] = unit(random);
      z[i] = Wave(x[i], y[i]);
    }
  }

  std::vector<double> x, y, z;
};

// A server, and the one client code that times every kind.
class Peer {
 public:
  enum Kind : std::uint8_t { kBaseline, kPlain, kStoreAndToken };

  explicit Peer(Kind kind, const std::string& folder = "")
      : kind_(kind),
        process_(Command(kind, folder)),
        stub_(v1::Interpolator::NewStub(
            grpc::CreateChannel(process_.address(), grpc::InsecureChannelCredentials()))) {}

  // Gives the server's own time for the fit, without sending or storing.
  double Fit(const char* model, const Cloud& cloud) const {
    const auto fit = client::Client::Connect({.address = process_.address(), .token = kToken})
                         ->Fit(model, {.points = {cloud.x, cloud.y}, .fields = {{"z", cloud.z}}});
    Require(fit.ok(), fit.status().ToString());
    return fit->report().fit_seconds();
  }

  // Seconds for one stream, from its opening to its status.
  double Stream(const std::vector<v1::EvaluateRequest>& requests) const {
    const auto start = Clock::now();
    grpc::ClientContext context;
    const auto stream = Open(context);
    std::jthread writer([&] {
      for (const v1::EvaluateRequest& request : requests) stream->Write(request);
      stream->WritesDone();
    });
    v1::EvaluateResponse reply;
    std::size_t right_count = 0;
    for (std::size_t i = 0; stream->Read(&reply); ++i)
      right_count += IsRight(requests.at(i), reply);
    writer.join();
    const grpc::Status status = stream->Finish();
    Require(status.ok() && right_count == requests.size(),
            "wrong answer " + status.error_message());
    return SecondsSince(start);
  }

  // Microseconds for each request, there and back on an open stream.
  std::vector<double> RoundTrips(const std::vector<v1::EvaluateRequest>& requests) const {
    grpc::ClientContext context;
    const auto stream = Open(context);
    v1::EvaluateResponse reply;
    std::vector<double> times;
    for (const v1::EvaluateRequest& request : requests) {
      const auto start = Clock::now();
      const bool answered = stream->Write(request) && stream->Read(&reply);
      times.push_back(1e6 * SecondsSince(start));
      Require(answered && IsRight(request, reply), "wrong answer");
    }
    stream->WritesDone();
    Require(stream->Finish().ok(), "a stream failed");
    times.erase(times.begin());  // It opened the stream.
    return times;
  }

 private:
  static std::vector<std::string> Command(Kind kind, const std::string& folder) {
    if (kind == kBaseline) return {"/proc/self/exe", "--serve-baseline"};
    std::vector<std::string> command = {DRAPE_SERVER_PATH, "--listen=127.0.0.1:0",
                                        "--log-level=error"};
    if (kind == kStoreAndToken) {
      command.push_back("--data-dir=" + folder);
      command.push_back("--token-file=" + folder + "/token");
    }
    return command;
  }

  std::unique_ptr<grpc::ClientReaderWriter<v1::EvaluateRequest, v1::EvaluateResponse>> Open(
      grpc::ClientContext& context) const {
    if (kind_ == kStoreAndToken)
      context.AddMetadata("authorization", std::string("Bearer ") + kToken);
    return stub_->Evaluate(&context);
  }

  bool IsRight(const v1::EvaluateRequest& request, const v1::EvaluateResponse& reply) const {
    const v1::Points& points = request.points();
    const int last = points.x_size() - 1;
    if (reply.fields_size() != 1 || reply.fields(0).values_size() != last + 1) return false;
    const double error = reply.fields(0).values(last) - Wave(points.x(last), points.y(last));
    return kind_ == kBaseline || std::abs(error) < 1e-3;
  }

  const Kind kind_;
  const ServerProcess process_;
  const std::unique_ptr<v1::Interpolator::Stub> stub_;
};

// Each figure's value in each round.
using Figures = std::map<std::string, std::vector<double>>;

void Compare(Figures& figures, const std::string& name, double ours, double baseline) {
  figures[name].push_back(ours);
  figures[name + "_baseline"].push_back(baseline);
  figures[name + "_ratio"].push_back(ours / baseline);
}

void TimeRoundTrips(const Sizes& sizes, const Peer& ours, const Peer& baseline,
                    const std::string& name, Figures& figures) {
  const auto requests = Requests(sizes.round_trips, 1);
  for (int round = 0; round < sizes.rounds; ++round) {
    const std::vector<double> theirs = baseline.RoundTrips(requests);
    const std::vector<double> times = ours.RoundTrips(requests);
    Compare(figures, name + "_median_us", Quantile(times, 0.5), Quantile(theirs, 0.5));
    Compare(figures, name + "_p99_us", Quantile(times, 0.99), Quantile(theirs, 0.99));
  }
}

Figures Measure(const Sizes& sizes, const std::string& folder) {
  std::ofstream(folder + "/token") << kToken;
  const Peer baseline(Peer::kBaseline), plain(Peer::kPlain), guarded(Peer::kStoreAndToken, folder);
  const Cloud cloud(sizes.samples), large(sizes.large_samples);
  const auto batches = Requests(sizes.batch_count, kBatchSize);
  plain.Fit("wave", cloud);
  guarded.Fit("wave", cloud);
  for (const Peer* peer : {&baseline, &plain, &guarded}) peer->Stream(batches);  // Warms up.

  Figures figures;
  const double point_count = 1.0 * sizes.batch_count * kBatchSize;
  for (int round = 0; round < sizes.rounds; ++round) {
    const double idle_seconds = baseline.Stream(batches);
    const double seconds = plain.Stream(batches);
    Compare(figures, "points_per_second", point_count / seconds, point_count / idle_seconds);
    figures["store_and_token_time_ratio"].push_back(guarded.Stream(batches) / seconds);
  }

  TimeRoundTrips(sizes, plain, baseline, "round_trip", figures);
  {
    // The baseline competes with the same fits for the CPUs.
    std::promise<void> stop;
    const auto fits = std::async(std::launch::async, [&, stopped = stop.get_future()] {
      do {
        plain.Fit("load", large);
      } while (stopped.wait_for(std::chrono::seconds(0)) != std::future_status::ready);
    });
    const std::promise<void> stop_on_leaving = std::move(stop);
    TimeRoundTrips(sizes, plain, baseline, "round_trip_during_fit", figures);
    Require(fits.wait_for(std::chrono::seconds(0)) != std::future_status::ready, "a fit failed");
  }

  for (int round = 0; round < sizes.rounds; ++round) {
    // A new server's first answer, with the file in the system's cache.
    const double fit_seconds = guarded.Fit("wave", large);
    const double reopen_seconds = Peer(Peer::kStoreAndToken, folder).Stream(Requests(1, 1));
    figures["fit_seconds"].push_back(fit_seconds);
    figures["reopen_seconds"].push_back(reopen_seconds);
    figures["reopen_speedup"].push_back(fit_seconds / reopen_seconds);
  }
  return figures;
}

void Run(const Sizes& sizes) {
  struct Folder {
    std::string path = std::filesystem::temp_directory_path() / "drape-wire-bench-XXXXXX";
    ~Folder() {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }
  } folder;
  Require(mkdtemp(folder.path.data()) != nullptr, "cannot make a temporary folder");
  const Figures figures = Measure(sizes, folder.path);

  absl::PrintF(R"({
  "queried_samples": %d, "reopened_samples": %d, "batch_size": %d, "rounds": %d)",
               sizes.samples, sizes.large_samples, kBatchSize, sizes.rounds);
  for (const auto& [name, values] : figures) {
    absl::PrintF(R"(,
  "%s": {"median": %.4g, "min": %.4g, "max": %.4g})",
                 name, Quantile(values, 0.5), Quantile(values, 0), Quantile(values, 1));
  }
  absl::PrintF("\n}\n");
}

}  // namespace
}  // namespace drape::bench

int main(int argc, char** argv) {
  try {
    const std::string flag = argc > 1 ? argv[1] : "";
    if (flag == "--serve-baseline") {
      drape::bench::ServeBaseline();
    } else {
      drape::bench::Require(argc == 1 || flag == "--quick", "usage: wire_bench [--quick]");
      drape::bench::Run(argc == 1 ? drape::bench::kFull : drape::bench::kQuick);
    }
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "wire_bench: %s\n", error.what());
    return EXIT_FAILURE;
  }
}
