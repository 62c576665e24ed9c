// EstimateFitBytes bounds the memory that a fit really takes, as the kernel counts it.

#include <malloc.h>
#include <tbb/task_arena.h>

#include <fstream>
#include <functional>

#include "tests/support/meshes.h"
#include "tests/support/noisy.h"

namespace drape::test {
namespace {

// A figure of /proc/self/status, in bytes.
std::int64_t ProcessBytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (std::int64_t kibibytes = 0; word == key && status >> kibibytes) return kibibytes * 1024;
  }
  throw std::runtime_error("/proc/self/status has no " + key);
}

// How far the process's resident memory rises during `work`.
std::int64_t PeakBytesOf(const std::function<void()>& work) {
  malloc_trim(0);  // Else the work would reuse freed memory that is still resident.
  if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) {
    throw std::runtime_error("the peak of resident memory can't be reset");
  }
  const std::int64_t before = ProcessBytes("VmRSS:");
  work();
  return ProcessBytes("VmHWM:") - before;
}

// Adds fields, and takes a row from the last of them so that it needs a triangulation of its own.
Samples WithFields(Samples samples, int field_count) {
  for (int i = 1; i < field_count; ++i) {
    samples.fields.push_back({"f" + std::to_string(i), Noise(samples.fields[0].values.size(), i)});
  }
  if (field_count > 1) samples.fields.back().values[7] = core::kNaN;
  return samples;
}

void ExpectEstimateCoversPeak(const Samples& samples, const FitOptions& options) {
  FitSize size;
  const std::int64_t peak = PeakBytesOf([&] {
    // The fit gets a copy of the samples, which the estimate includes.
    tbb::task_arena(2).execute([&] {
      const FitReport report = Must(Model::Fit(samples, options))->report();
      size = {report.row_count,
              std::ssize(report.fields),
              report.triangulation_count,
              samples.mesh ? std::ssize(samples.mesh->triangles) / 3 : 0,
              report.domain,
              std::ssize(samples.covariates)};
    });
  });
  const double ratio = static_cast<double>(EstimateFitBytes(size, options)) / peak;
  SCOPED_TRACE(testing::Message() << Describe(std::string(DomainName(size.domain)), options) << ", "
                                  << size.row_count << " rows, " << size.field_count << " fields");
  EXPECT_GE(ratio, 1);
  EXPECT_LT(ratio, 10) << "a server would refuse fits that it has room for";
}

class FitBytes : public testing::Test {
  void SetUp() override {
#ifdef __SANITIZE_ADDRESS__
    GTEST_SKIP() << "the sanitizer's own memory would be measured";
#endif
    // Brings the code and the workers' stacks into memory.
    tbb::task_arena(2).execute([] { Globe(2000).FitNoise(); });
  }
};

TEST_F(FitBytes, CoverThePeakOnThePlaneTheSphereAndABody) {
  // The choice of an estimator takes most at 20,000 rows, and the tables beyond that.
  for (const Scene& scene : {Square(20000), Square(150000), Globe(100000), Ellipsoid(60000)}) {
    const Samples samples = scene.With(ValuesOf(Wave, scene.sites));
    ExpectEstimateCoversPeak(samples, scene.Options());
    ExpectEstimateCoversPeak(WithFields(samples, 4), scene.Options());
  }
}

TEST_F(FitBytes, CoverThePeakOfOtherMethodsAndOptions) {
  const Scene scene = Globe(60000);
  const Samples samples = scene.With(ValuesOf(Wave, scene.sites));
  for (const FitOptions& options : std::vector<FitOptions>{{.method = "hybrid-quintic"},
                                                           {.method = "powell-sabin-12"},
                                                           {.estimator = "nielson"},
                                                           {.interior = "III"},
                                                           {.as_published = true},
                                                           {.min_value = -9},
                                                           {.vertex_count = 20000}}) {
    ExpectEstimateCoversPeak(samples, scene.Options(options));
  }
}

TEST_F(FitBytes, CoverThePeakOfSmoothFits) {
  // Few samples get the most vertices each, and tight clusters ask for more still.
  Scene towns = Square(8000);
  for (std::size_t i = 400; i < 8000; ++i)
    towns.sites[i] = towns.sites[i % 400] + towns.sites[i] * 1e-4;
  for (const Scene& scene : {towns, Globe(20000), Ellipsoid(2000)}) {
    const Samples samples = scene.With(WithNoise(ValuesOf(Wave, scene.sites), 0.01));
    ExpectEstimateCoversPeak(samples, scene.Options({.smooth = true}));
  }
  const Scene scene = Square(2000);
  Samples samples = WithFields(scene.With(ValuesOf(Wave, scene.sites)), 2);
  samples.fields[0].sigma.assign(2000, 0.1);
  samples.covariates.push_back({"c", Noise(2000, 9)});
  ExpectEstimateCoversPeak(samples, {.min_value = -9, .smooth = true});
}

TEST_F(FitBytes, CoverThePeakOnAMesh) {
  const Shape ring = Ring(4);
  ExpectEstimateCoversPeak(VertexSamples(ring, Wave), {});
  ExpectEstimateCoversPeak(WithFields(VertexSamples(ring, Wave), 4), {});
  ExpectEstimateCoversPeak(ScatteredSamples(ring, RandomOnRing(50000, 1), Wave), {});
  ExpectEstimateCoversPeak(ScatteredSamples(ring, RandomOnRing(100, 1), Wave), {});
}

}  // namespace
}  // namespace drape::test
