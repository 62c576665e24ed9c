#include "server/registry/registry.h"

#include <gmock/gmock.h>
#include <tbb/global_control.h>

#include <array>
#include <atomic>
#include <cmath>
#include <map>
#include <random>
#include <thread>

#include "server/base/units.h"
#include "tests/support/scratch.h"

namespace drape::server {
namespace {

// A model that has the value `level` everywhere.
std::shared_ptr<const Model> Flat(double level, int row_count = 20) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  Samples samples{.points = {.x = {0, 1, 0, 1}, .y = {0, 0, 1, 1}}};
  while (std::ssize(samples.points.x) < row_count) {
    samples.points.x.push_back(uniform(random));
    samples.points.y.push_back(uniform(random));
  }
  samples.fields.push_back({"level", std::vector<double>(row_count, level)});
  return *Model::Fit(std::move(samples));
}

int LevelOf(const ModelHandle& handle) {
  const Points middle{.x = {0.5}, .y = {0.5}};
  double value = 0;
  const FieldOutput output{.values = &value};
  EXPECT_CODE(handle->model->Evaluate(middle.view(), {}, std::span(&output, 1)), kOk);
  return static_cast<int>(std::lround(value));
}

// A registry with its own budget, as in one server.
struct Replica {
  // Without a folder it keeps models in memory.
  explicit Replica(const Scratch* folder, std::int64_t max_memory = kGiB,
                   std::int64_t max_models = 100)
      : budget(max_memory),
        registry(folder != nullptr
                     ? MakeCachingRegistry(std::make_unique<FolderStore>(
                                               *FolderStore::Open(folder->path(), max_models)),
                                           budget)
                     : MakeMemoryRegistry(max_models)) {}

  absl::StatusOr<std::int64_t> Publish(const std::string& name, std::shared_ptr<const Model> model,
                                       const PublishConditions& conditions = {}) {
    Reservation memory(budget);
    DRAPE_RETURN_IF_ERROR(memory.GrowTo(model->report().memory_bytes, "the fit"));
    return registry->Publish(name, conditions, std::move(model), std::move(memory));
  }

  bool loaded(const std::string& name) const { return registry->Describe(name)->loaded; }

  MemoryBudget budget;
  std::unique_ptr<Registry> registry;
};

class CachingRegistryTest : public testing::Test {
 protected:
  // ThreadSanitizer can't see oneTBB's own synchronisation.
  const tbb::global_control one_thread_{tbb::global_control::max_allowed_parallelism, 1};
  const Scratch folder_;
};

// The parameter says whether models are kept on disk.
class RegistryTest : public CachingRegistryTest, public testing::WithParamInterface<bool> {
 protected:
  const Scratch* folder() const { return GetParam() ? &folder_ : nullptr; }
};

INSTANTIATE_TEST_SUITE_P(, RegistryTest, testing::Bool(),
                         [](const auto& on_disk) { return on_disk.param ? "OnDisk" : "InMemory"; });

TEST_P(RegistryTest, AHandleKeepsItsVersionAndItsMemory) {
  Replica server(folder());
  const std::int64_t first = *server.Publish("a", Flat(1));
  ModelHandle handle = *server.registry->Acquire("a");
  EXPECT_GT(*server.Publish("a", Flat(2)), first);
  EXPECT_EQ(LevelOf(*server.registry->Acquire("a")), 2);
  EXPECT_CODE(server.registry->Remove("a"), kOk);
  EXPECT_CODE(server.registry->Acquire("a"), kNotFound);
  EXPECT_EQ(LevelOf(handle), 1);
  EXPECT_EQ(server.budget.reserved(), handle->model->report().memory_bytes);
  handle.reset();
  EXPECT_EQ(server.budget.reserved(), 0);
}

TEST_P(RegistryTest, RefusedTermsChangeNothing) {
  Replica server(folder(), kGiB, /*max_models=*/1);
  EXPECT_CODE(server.Publish("a", Flat(0), {.if_version = 1}), kAborted);
  const std::int64_t version = *server.Publish("a", Flat(1), {.if_absent = true});
  EXPECT_CODE(server.Publish("a", Flat(2), {.if_absent = true}), kAlreadyExists);
  EXPECT_CODE(server.Publish("a", Flat(3), {.if_version = version + 1}), kAborted);
  EXPECT_CODE(server.Publish("a", Flat(4), {.cancelled = [] { return true; }}), kCancelled);
  EXPECT_CODE(server.Publish("b", Flat(5)), kResourceExhausted);
  EXPECT_EQ(LevelOf(*server.registry->Acquire("a")), 1);
  EXPECT_CODE(server.Publish("a", Flat(6), {.if_version = version}), kOk);
}

TEST_P(RegistryTest, TidyFreesAnExpiredModel) {
  Replica server(folder());
  EXPECT_CODE(server.Publish("a", Flat(1), {.lease_seconds = 0.01}), kOk);
  std::this_thread::sleep_for(std::chrono::milliseconds(30));
  server.registry->Tidy();
  EXPECT_EQ(server.budget.reserved(), 0);
  EXPECT_THAT(*server.registry->Names(), testing::IsEmpty());
}

TEST_P(RegistryTest, ReadersNeverGoBackInTime) {
  Replica first(folder()), second(folder());
  Replica& reader = GetParam() ? second : first;
  std::atomic<int> published = 0;
  EXPECT_CODE(first.Publish("a", Flat(0)), kOk);
  std::vector<std::jthread> threads(3);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        const int least = published;
        const ModelHandle handle = *reader.registry->Acquire("a");
        EXPECT_GE(LevelOf(handle), least);
        EXPECT_EQ(LevelOf(handle) + 1, handle->version);
        EXPECT_CODE(reader.registry->Describe("a")->error, kOk);
        std::this_thread::yield();
      }
    });
  }
  for (int level = 1; level <= 20; ++level) {
    EXPECT_CODE(first.Publish("a", Flat(level)), kOk);
    published = level;
    reader.registry->Tidy();
  }
}

TEST_F(CachingRegistryTest, ReplicasAgreeWithASimpleMap) {
  std::array<Replica, 3> replicas = {Replica(&folder_), Replica(&folder_), Replica(&folder_)};
  std::map<std::string, int> levels;
  std::int64_t last_version = 0;
  std::mt19937 random(7);
  for (int step = 0; step < 200; ++step) {
    SCOPED_TRACE(step);
    Replica& replica = replicas[random() % 3];
    const std::string name(1, static_cast<char>('a' + random() % 3));
    const auto action = random() % 6;
    if (action == 0) {
      const std::int64_t version = *replica.Publish(name, Flat(levels[name] = step));
      EXPECT_GT(version, last_version);
      last_version = version;
    } else if (action == 1) {
      EXPECT_EQ(replica.registry->Remove(name).ok(), levels.erase(name) == 1);
    } else if (levels.contains(name)) {
      EXPECT_EQ(LevelOf(*replica.registry->Acquire(name)), levels[name]);
    } else {
      EXPECT_CODE(replica.registry->Acquire(name), kNotFound);
    }
  }
}

// Stores "a" to "d" with the levels 0 to 3, and gives a --max-memory with room for two of them.
std::int64_t StoreFourModels(const Scratch& folder) {
  Replica writer(&folder);
  for (int i = 0; i < 4; ++i) {
    EXPECT_CODE(writer.Publish(std::string(1, static_cast<char>('a' + i)), Flat(i, 500)), kOk);
  }
  return 2 * (writer.budget.reserved() / 4 * 5 / 2);  // Of so small a limit, half is for work.
}

TEST_F(CachingRegistryTest, EvictsTheLeastRecentlyUsedThatIsNotInUse) {
  Replica server(&folder_, StoreFourModels(folder_));
  EXPECT_FALSE(server.loaded("a"));
  for (const char* name : {"a", "b", "a", "c"}) EXPECT_CODE(server.registry->Acquire(name), kOk);
  EXPECT_TRUE(server.loaded("a") && !server.loaded("b") && server.loaded("c"));

  const ModelHandle a = *server.registry->Acquire("a");
  EXPECT_CODE(server.registry->Acquire("c"), kOk);
  const ModelHandle b = *server.registry->Acquire("b");
  EXPECT_TRUE(server.loaded("a") && !server.loaded("c"));
  EXPECT_CODE(server.registry->Acquire("d"), kResourceExhausted);
  EXPECT_CODE(server.registry->Describe("d")->error, kOk);
}

TEST_F(CachingRegistryTest, ThreadsLoadAndEvictWithinTheBudget) {
  Replica server(&folder_, StoreFourModels(folder_));
  std::vector<std::jthread> threads(4);
  std::atomic<int> answered = 0;
  for (int seed = 0; seed < 4; ++seed) {
    threads[seed] = std::jthread([&, seed] {
      std::mt19937 random(seed);
      for (int step = 0; step < 100; ++step) {
        const int level = static_cast<int>(random() % 4);
        const auto handle =
            server.registry->Acquire(std::string(1, static_cast<char>('a' + level)));
        EXPECT_LE(server.budget.reserved(), server.budget.capacity());
        if (absl::IsResourceExhausted(handle.status())) continue;
        EXPECT_EQ(LevelOf(*handle), level);
        ++answered;
      }
    });
  }
  threads.clear();
  EXPECT_GT(answered, 0);
}

TEST_F(CachingRegistryTest, AFileThatIsMendedServesAgain) {
  EXPECT_CODE(Replica(&folder_).Publish("a", Flat(1)), kOk);
  const std::string whole = folder_.Read("a.drape");
  std::string damaged = whole;
  ++damaged[whole.size() / 2];
  folder_.Write("a.drape", damaged);

  Replica server(&folder_);
  EXPECT_CODE(server.registry->Describe("a")->error, kDataLoss);
  EXPECT_CODE(server.registry->Acquire("a"), kDataLoss);
  folder_.Write("a.drape", whole);
  EXPECT_CODE(server.registry->Describe("a")->error, kOk);
  EXPECT_EQ(LevelOf(*server.registry->Acquire("a")), 1);
}

TEST_F(CachingRegistryTest, ASoundFileWithoutAModelIsDamaged) {
  EXPECT_CODE(PutText(folder_.OpenStore(), "a", "not a model"), kOk);
  Replica server(&folder_);
  EXPECT_CODE(server.registry->Describe("a")->error, kDataLoss);
  EXPECT_CODE(server.registry->Acquire("a"), kDataLoss);
}

TEST_F(CachingRegistryTest, AHeldHandleRenewsItsLeaseButAListDoesNot) {
  Replica server(&folder_);
  EXPECT_CODE(server.Publish("a", Flat(1), {.lease_seconds = 1000}), kOk);
  SetAge(folder_ / "a.drape", std::chrono::seconds(500));
  const auto renewed = std::filesystem::last_write_time(folder_ / "a.drape");
  std::int64_t read_allowance = 0;
  EXPECT_CODE(server.registry->Glance("a", read_allowance), kOk);
  server.registry->Tidy();
  server.registry->RenewLeases();
  EXPECT_EQ(std::filesystem::last_write_time(folder_ / "a.drape"), renewed);

  const ModelHandle handle = *server.registry->Acquire("a");
  SetAge(folder_ / "a.drape", std::chrono::seconds(600));
  server.registry->RenewLeases();
  EXPECT_GT(std::filesystem::last_write_time(folder_ / "a.drape"), renewed);
}

TEST(CachingRegistry, RefusesAnUnknownFeatureAndLeavesItsFileAlone) {
  const Scratch folder;
  const auto save = [](SectionWriter& writer) {
    using std::string_literals::operator""s;
    const std::string one_tag = "\1\0\0\0\0\0\0\0\5\0\0\0\0\0\0\0later\0\0\0\0\0\0\0\0"s;
    const Samples corners{{.x = {0, 1, 0}, .y = {0, 0, 1}}, {{"level", {1, 1, 1}}}};
    writer.RequireFormat(2);
    // A linear model has no extensions of its own.
    DRAPE_RETURN_IF_ERROR((*Model::Fit(corners, {.method = "linear"}))->Save(writer));
    return writer.Write("extensions", std::as_bytes(std::span(one_tag)));
  };
  const FileHeader header = *folder.OpenStore().Put("a", {}, save);
  EXPECT_EQ(header.format, 2U);
  const std::string bytes = folder.Read("a.drape");

  Replica server(&folder);
  server.registry->Tidy();
  for (const absl::Status& status :
       {server.registry->Describe("a")->error, server.registry->Acquire("a").status(),
        server.registry->Describe("a")->error}) {
    EXPECT_CODE(status, kFailedPrecondition);
    EXPECT_EQ(status.message(),
              "the file a.drape is from a newer release of drape: it has the feature \"later\", "
              "which this server lacks; upgrade the server");
  }
  EXPECT_TRUE(folder.Read("a.drape") == bytes);

  // The file is whole, so a fit replaces it as it would any model.
  EXPECT_CODE(server.Publish("a", Flat(2), {.if_version = header.version}), kOk);
  EXPECT_THAT(folder.Files("a."), testing::ElementsAre("a.drape"));
}

}  // namespace
}  // namespace drape::server
