// A model's life: a fit that is watched or cancelled, its memory, and saving and restoring it.

#include <atomic>
#include <cstring>

#include "tests/support/noisy.h"
#include "tests/support/sections_in_memory.h"

namespace drape::test {
namespace {

// Two fields on different rows, one of them repeated.
Samples TwoFields(Scene scene) {
  scene.sites.push_back(scene.sites[0]);
  Samples samples = scene.With(Noise(scene.sites.size(), 1));
  samples.fields.push_back({"g", ValuesOf(LinearFunction(0, {0.3, 0.2, 0.1}), scene.sites)});
  samples.fields[1].values[5] = core::kNaN;
  return samples;
}

std::vector<FitOptions> StoredSettings() {
  std::vector<FitOptions> settings = AllVariants();
  settings.insert(settings.end(), {{.as_published = true}, {.max_value = 1}, {.vertex_count = 40}});
  return settings;
}

// Points in and around the scene.
Places Surroundings(const Scene& scene, std::size_t count) {
  Places places = scene.Inside(count);
  for (std::size_t i = 0; i < count; i += 3) places[i] += {0.1, 0.6, 0};
  return places;
}

QueryOptions Everything(const FitOptions& options) {
  return {1, BoldestExtrapolation(options), 20.0};
}

TEST(Saving, ARestoredModelHasTheSameBits) {
  for (const Scene& scene : AllScenes()) {
    const Places places = Surroundings(scene, 200);
    for (const FitOptions& options : StoredSettings()) {
      SCOPED_TRACE(Describe(scene.name, options));
      const ModelPtr model = Must(Model::Fit(TwoFields(scene), scene.Options(options)));
      SectionsInMemory saved(*model);
      const ModelPtr restored = Must(Model::Restore(saved));
      for (const std::size_t field : {0, 1}) {
        EXPECT_TRUE(SameBits(Query(*model, places, Everything(options), field),
                             Query(*restored, places, Everything(options), field)));
      }
      // The report may differ, since a restored model can hold less memory.
      SectionsInMemory again(*restored);
      again.sections["report"] = saved.sections["report"];
      EXPECT_TRUE(again.sections == saved.sections);
      const FitReport report = Must(Model::RestoreReport(saved));
      EXPECT_EQ(report.method, model->report().method);
      EXPECT_EQ(report.warnings, model->report().warnings);
      EXPECT_EQ(report.fields[1].skipped_count, 1);

      const Samples next{.fields = {{"h", Noise(scene.sites.size() + 1, 9)}}};
      EXPECT_TRUE(SameBits(Query(*Must(model->FitLike(next)), places),
                           Query(*Must(restored->FitLike(next)), places)));
    }
  }
}

// With all that a smooth model can store: repeats, sigmas and a covariate.
Samples NoisyRows(Scene scene) {
  scene.sites.push_back(scene.sites[0]);
  const std::size_t count = scene.sites.size();
  Samples samples = scene.With(NoisyHills(scene.sites));
  samples.fields[0].sigma.assign(count, 0.05);
  samples.covariates.push_back({"c", ValuesOf(MaternField(1, 0.05, 1), scene.sites)});
  return samples;
}

absl::StatusOr<Answers> TrySmoothQuery(const Model& model, const Scene& scene,
                                       Extrapolation extrapolation = Extrapolation::kSmooth) {
  const std::vector<double> column = Noise(200, 1);
  const Covariate covariate{"c", column, {column, column, column}};
  return TryQuery(model, ColumnsOf(Surroundings(scene, 200), scene.domain).view(),
                  {.derivative_order = 1, .extrapolation = extrapolation, .errors = true}, 0,
                  {&covariate, 1});
}

TEST(Saving, ARestoredSmoothModelHasTheSameBits) {
  for (const Scene& scene : {Square(40), Globe(40), Cap(40), Ellipsoid(40)}) {
    SCOPED_TRACE(scene.name);
    const ModelPtr model = Must(Model::Fit(NoisyRows(scene), scene.Options()));
    SectionsInMemory saved(*model);
    EXPECT_GT(saved.format, 1) << "a release without `smooth` must refuse it";
    const ModelPtr restored = Must(Model::Restore(saved));
    const auto same = [&](const Model& a, const Model& b) {
      return SameBits(Must(TrySmoothQuery(a, scene)), Must(TrySmoothQuery(b, scene)));
    };
    EXPECT_TRUE(same(*model, *restored));
    SectionsInMemory again(*restored);
    again.sections["report"] = saved.sections["report"];
    EXPECT_TRUE(again.sections == saved.sections);
    const auto figures = [](const FitReport& report) {
      const auto& [noise, range, smoothness, slopes] = report.fields[0].smoothing.value();
      return std::tuple(noise, range, smoothness, slopes.at(0).name, slopes[0].slope,
                        slopes[0].standard_error);
    };
    EXPECT_EQ(figures(Must(Model::RestoreReport(saved))), figures(model->report()));
    EXPECT_TRUE(same(*model, *Must(restored->FitLike({.fields = NoisyRows(scene).fields}))));
  }
}

void Mutate(std::vector<std::byte>& bytes, Random& random) {
  const auto overwrite = [&](auto number) {
    const std::size_t slots = bytes.size() / sizeof(number);
    if (slots > 0)
      std::memcpy(&bytes[random.Below(slots) * sizeof(number)], &number, sizeof(number));
  };
  constexpr double kDoubles[]{0, -1, 1e-300, 1e300, core::kNaN, core::kInfinity};
  switch (random.Below(6)) {
    case 0:
      return bytes.resize(random.Below(bytes.size() / 4 + 3) * 4);
    case 1:
      return overwrite(static_cast<std::uint8_t>(random.Bits()));
    case 2:
      return overwrite(static_cast<std::int32_t>(random.Bits()));
    case 3:
      return overwrite(kDoubles[random.Below(std::size(kDoubles))]);
    default:  // An index that is in range, but wrong.
      return overwrite(static_cast<std::int32_t>(random.Below(60)) - 2);
  }
}

TEST(Saving, DamagedSectionsAreRefusedOrSafeToUse) {
  Random random(1);
  int refused = 0, accepted = 0;
  for (const Scene& scene : {Square(40), Globe(40), Cap(40), Ellipsoid(40)}) {
    const Places places = Surroundings(scene, 50);
    for (const FitOptions& options :
         std::vector<FitOptions>{{.estimator = "adaptive"},
                                 {.method = "nearest"},
                                 {.method = "hybrid-quintic", .estimator = "polynomial"},
                                 {.vertex_count = 12}}) {
      const SectionsInMemory saved(*Must(Model::Fit(TwoFields(scene), scene.Options(options))));
      for (int trial = 0; trial < 100; ++trial) {
        SectionsInMemory damaged = saved;
        const auto section =
            std::next(damaged.sections.begin(), random.Below(saved.sections.size()));
        const std::string name = section->first;
        SCOPED_TRACE(Describe(scene.name, options) + ", " + name);
        if (trial % 20 == 0) {
          damaged.sections.erase(section);
        } else {
          Mutate(section->second, random);
        }
        const absl::StatusOr<ModelPtr> model = Model::Restore(damaged);
        ++(model.ok() ? accepted : refused);
        if (!model.ok()) {
          // In format 2, a changed name can't be told from a later release's.
          const bool has_names = saved.format == 2 && (name == "extensions" || name == "report");
          EXPECT_TRUE(absl::IsDataLoss(model.status()) ||
                      (has_names && absl::IsUnimplemented(model.status())))
              << model.status();
          continue;
        }
        // Any answer will do, as long as one comes.
        const Points points = ColumnsOf(places, scene.domain);
        TryQuery(**model, points.view(), Everything(options), trial % 2).IgnoreError();
        (*model)->FitLike({.fields = {{"h", Noise(41, 1)}}}).IgnoreError();
        if (accepted % 50 == 0) (*model)->Validate(1).IgnoreError();
        if (accepted % 200 == 0) (*model)->Integrate().IgnoreError();
      }
    }
  }
  EXPECT_GT(refused, 300);
  EXPECT_GT(accepted, 300);
}

TEST(Saving, DamagedSectionsOfASmoothModelAreRefusedOrSafeToUse) {
  Random random(1);
  int refused = 0, accepted = 0;
  for (const Scene& scene : {Square(12), Cap(12), Ellipsoid(20)}) {
    const Samples samples = NoisyRows(scene);
    const SectionsInMemory saved(*Must(Model::Fit(samples, scene.Options())));
    for (const auto& [name, bytes] : saved.sections) {
      SCOPED_TRACE(scene.name + ", " + name);
      for (int trial = 0; trial < 12; ++trial) {
        SectionsInMemory damaged = saved;
        if (trial == 0) {
          damaged.sections.erase(name);
        } else {
          Mutate(damaged.sections[name], random);
        }
        const absl::StatusOr<ModelPtr> model = Model::Restore(damaged);
        ++(model.ok() ? accepted : refused);
        if (!model.ok()) {
          EXPECT_TRUE(absl::IsDataLoss(model.status()) || absl::IsUnimplemented(model.status()))
              << model.status();
          continue;
        }
        // Any answer will do, as long as one comes.
        TrySmoothQuery(**model, scene, static_cast<Extrapolation>(trial % 4)).IgnoreError();
        if (accepted % 30 == 0) (*model)->FitLike({.fields = samples.fields}).IgnoreError();
        if (accepted % 400 == 0) (*model)->Validate(1).IgnoreError();
      }
    }
  }
  EXPECT_GT(refused, 100);
  EXPECT_GT(accepted, 100);
}

TEST(Monitor, HearsOfEachStageInTurn) {
  std::vector<std::string> stages;
  const Monitor monitor{.on_stage = [&](std::string_view stage) { stages.emplace_back(stage); }};
  Must(Model::Fit(Square().With(Noise(150, 1)), {}, monitor));
  EXPECT_THAT(stages, testing::ElementsAre("cleaning", "triangulating", "estimating", "building"));
}

// Runs the work to its end, and then cancels it at polls from its first to its last.
void ExpectCancellable(const std::function<absl::Status(const Monitor&)>& work) {
  std::atomic<int> polls = 0;
  int allowed = std::numeric_limits<int>::max();
  const Monitor monitor{.cancelled = [&] { return polls++ >= allowed; }};
  // A first run may leave tables behind that spare later ones some of the work.
  ASSERT_TRUE(work({}).ok());
  ASSERT_TRUE(work(monitor).ok());
  const int total = polls;
  ASSERT_GT(total, 1);
  for (int step = 0; step <= 4; ++step) {
    polls = 0;
    allowed = (total - 1) * step / 4;
    EXPECT_TRUE(absl::IsCancelled(work(monitor))) << "at poll " << allowed << " of " << total;
  }
}

TEST(Monitor, CancelsLongWorkAtAnyPointAndSpoilsNothing) {
  for (const Scene& scene : {Square(1000), Ellipsoid(500)}) {
    const Samples samples = scene.With(Noise(scene.sites.size(), 7));
    for (const FitOptions& options : std::vector<FitOptions>{{}, {.vertex_count = 100}}) {
      ExpectCancellable([&](const Monitor& m) {
        return Model::Fit(samples, scene.Options(options), m).status();
      });
    }
    const ModelPtr model = scene.FitNoise({.estimator = "adaptive"});
    ExpectCancellable([&](const Monitor& m) { return model->FitLike(samples, {}, m).status(); });
    ExpectCancellable([&](const Monitor& m) { return model->Validate(1, m).status(); });
    ExpectCancellable([&](const Monitor& m) { return model->Integrate(m).status(); });
    const Places places = scene.Inside(100);
    EXPECT_TRUE(SameBits(Query(*model, places), Query(*Must(model->FitLike(samples)), places)));
  }
}

TEST(Monitor, CancelsSmoothingAtAnyPoint) {
  const Samples samples = NoisyRows(Square(30));
  ExpectCancellable([&](const Monitor& m) { return Model::Fit(samples, {}, m).status(); });
  const ModelPtr model = Square(30).FitNoise({.smooth = true});
  ExpectCancellable([&](const Monitor& m) { return model->Validate(1, m).status(); });
  ExpectCancellable([&](const Monitor& m) { return model->Integrate(m).status(); });
}

TEST(Memory, TheEstimateCoversTheModelAndItsSamples) {
  for (const Scene& scene : {Square(10), Square(2000), Globe(2000), Ellipsoid(500)}) {
    for (FitOptions options : StoredSettings()) {
      if (scene.sites.size() < 100) options.vertex_count.reset();
      const FitReport report = Must(Model::Fit(TwoFields(scene), scene.Options(options)))->report();
      const FitSize size{report.row_count, 2, 2, 0, scene.domain};
      const std::int64_t sample_bytes = report.row_count * 4 * 8;
      EXPECT_GT(report.memory_bytes, sample_bytes);
      EXPECT_GE(EstimateFitBytes(size, scene.Options(options)), report.memory_bytes + sample_bytes)
          << Describe(scene.name, options);
    }
  }
}

}  // namespace
}  // namespace drape::test
