#include "server/store/folder/folder_store.h"

#include <gmock/gmock.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <set>
#include <thread>

#include "tests/support/scratch.h"

namespace drape::server {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

// Fails one step, or that one and all after it as a dead process would. It also holds the store to
// the order that makes a power cut harmless.
class FailingDisk final : public Disk {
 public:
  FailingDisk(int failing_step, bool dies) : failing_step_(failing_step), dies_(dies) {}

  bool failed() const { return step_ > failing_step_; }
  bool folder_synced() const { return folder_synced_; }

  absl::Status Write(const File& file, std::int64_t offset,
                     std::span<const std::byte> bytes) override {
    absl::Status status = Step();
    unsynced_.insert(About(file).st_ino);
    DRAPE_RETURN_IF_ERROR(
        Disk::Write(file, offset, status.ok() ? bytes : bytes.first(bytes.size() / 2)));
    return status;
  }

  absl::Status Sync(const File& file) override {
    DRAPE_RETURN_IF_ERROR(Step());
    unsynced_.erase(About(file).st_ino);
    if (S_ISDIR(About(file).st_mode)) folder_synced_ = true;
    return absl::OkStatus();
  }

  absl::Status Rename(const std::string& from, const std::string& to) override {
    DRAPE_RETURN_IF_ERROR(Step());
    EXPECT_FALSE(unsynced_.contains(About(*File::Open(from, 0)).st_ino)) << to << " is not synced";
    folder_synced_ = false;
    return Disk::Rename(from, to);
  }

  absl::Status Remove(const std::string& path) override {
    DRAPE_RETURN_IF_ERROR(Step());
    folder_synced_ = false;
    return Disk::Remove(path);
  }

 private:
  static struct stat About(const File& file) {
    struct stat about{};
    EXPECT_EQ(fstat(file.descriptor(), &about), 0);
    return about;
  }

  absl::Status Step() {
    const int step = step_++;
    if (dies_ ? step < failing_step_ : step != failing_step_) return absl::OkStatus();
    errno = ENOSPC;
    return DiskError("go on");
  }

  const int failing_step_;
  const bool dies_;
  int step_ = 0;
  std::set<ino_t> unsynced_;
  bool folder_synced_ = true;
};

struct Change {
  const char* before;  // "" for no model.
  const char* after;
  bool counter_lost;
  int least_steps;
};

// Returns whether the disk got as far as the failing step.
bool TryChange(const Change& change, int failing_step, bool dies) {
  SCOPED_TRACE(testing::Message() << change.before << " to " << change.after << ", step "
                                  << failing_step << (dies ? ", dying" : ""));
  const Scratch folder;
  const FolderStore survivor = folder.OpenStore();
  std::int64_t highest = 0;
  if (*change.before != '\0') highest = PutText(survivor, "a", change.before)->version;
  if (change.counter_lost) std::filesystem::remove(folder / ".version");

  const auto disk = std::make_shared<FailingDisk>(failing_step, dies);
  const FolderStore store = *FolderStore::Open(folder.path(), 100, disk);
  const absl::Status status =
      *change.after == '\0' ? store.Remove("a") : PutText(store, "a", change.after).status();
  EXPECT_EQ(status.ok(), !disk->failed()) << status;
  EXPECT_TRUE(!status.ok() || disk->folder_synced());

  // Only a failure of the very last sync leaves the change in place, and it says so.
  const bool changed = status.ok() || absl::IsUnknown(status);
  EXPECT_TRUE(changed || absl::IsResourceExhausted(status)) << status;
  const absl::StatusOr<std::string> text = GetText(survivor, "a");
  EXPECT_TRUE(text.ok() || absl::IsNotFound(text.status())) << text.status();
  EXPECT_EQ(text.value_or(""), changed ? change.after : change.before);
  if (text.ok()) highest = std::max(highest, survivor.Find("a")->header().version);

  if (dies) EXPECT_CODE(survivor.Sweep(), kOk);
  EXPECT_THAT(folder.Files(".draft"), IsEmpty());
  EXPECT_GT(PutText(survivor, "a", "next")->version, highest);
  return disk->failed();
}

TEST(FolderStore, SurvivesAFailureAtEveryWriteSyncAndRename) {
  for (const Change& change :
       {Change{"", "first", false, 13}, Change{"old", "new", false, 13},
        Change{"old", "new", true, 13}, Change{"old", "", false, 2}, Change{"old", "", true, 6}}) {
    for (const bool dies : {false, true}) {
      int step = 0;
      while (TryChange(change, step, dies)) ++step;
      EXPECT_GE(step, change.least_steps);
    }
  }
}

TEST(FolderStore, VersionsRiseAcrossRemovalAndRestoredFiles) {
  const Scratch folder, backup;
  const FolderStore store = folder.OpenStore();
  EXPECT_EQ(PutText(store, "a", "one")->version, 1);
  EXPECT_CODE(store.Remove("a"), kOk);
  EXPECT_CODE(store.Remove("a"), kNotFound);
  EXPECT_EQ(PutText(store, "a", "two")->version, 2);

  const FolderStore other = backup.OpenStore();
  EXPECT_EQ(PutText(other, "b", "one")->version, 1);
  backup.Write("a.drape", folder.Read("a.drape"));
  EXPECT_CODE(other.Remove("a"), kOk);
  EXPECT_EQ(PutText(other, "a", "three")->version, 3);
  backup.Write(".version", "sixteen bad bytes");
  EXPECT_EQ(PutText(other, "c", "four")->version, 4);
}

TEST(FolderStore, AnOpenFileOutlivesItsName) {
  const Scratch folder;
  const FolderStore store = folder.OpenStore();
  EXPECT_CODE(PutText(store, "a", "old"), kOk);
  ModelFile file = *store.Find("a");
  EXPECT_CODE(PutText(store, "a", "new"), kOk);
  EXPECT_CODE(store.Remove("a"), kOk);
  EXPECT_EQ(*ReadText(file), "old");
}

TEST(FolderStore, KeepsBadFilesThroughPutAndRemove) {
  for (const std::size_t byte : {0, 9, 57}) {  // In the magic, the format and a section.
    for (const bool remove : {false, true}) {
      const Scratch folder;
      const FolderStore store = folder.OpenStore();
      EXPECT_CODE(PutText(store, "a", "precious"), kOk);
      std::string bad = folder.Read("a.drape");
      ++bad[byte];
      folder.Write("a.drape", bad);
      EXPECT_CODE(PutText(store, "a", "new", {.if_absent = true}), kAlreadyExists);
      EXPECT_CODE(remove ? store.Remove("a") : PutText(store, "a", "new").status(), kOk);
      ASSERT_THAT(folder.Files("a.drape.kept-"), SizeIs(1));
      EXPECT_EQ(folder.Read(folder.Files("a.drape.kept-")[0]), bad);
      EXPECT_THAT(*store.Names(), SizeIs(remove ? 0 : 1));
    }
  }
}

TEST(FolderStore, NamesAFileThatItMayNotReadAndKeepsIt) {
  for (const bool remove : {false, true}) {
    const Scratch folder;
    ASSERT_EQ(chmod(folder.path().c_str(), 0777), 0);
    setfsuid(65534);  // Root may read anything. For other users this does nothing.
    const FolderStore store = folder.OpenStore();
    EXPECT_CODE(PutText(store, "a", "precious"), kOk);
    const std::string bytes = folder.Read("a.drape");
    EXPECT_EQ(chmod((folder / "a.drape").c_str(), 0), 0);
    EXPECT_CODE(store.Find("a"), kFailedPrecondition);
    EXPECT_THAT(std::string(store.Find("a").status().message()),
                testing::ContainsRegex("may not open the file a.drape.*chown"));
    EXPECT_CODE(PutText(store, "a", "new", {.if_absent = true}), kAlreadyExists);
    EXPECT_CODE(remove ? store.Remove("a") : PutText(store, "a", "new").status(), kOk);

    EXPECT_EQ(chmod((folder / ".version").c_str(), 0), 0);
    EXPECT_THAT(std::string(PutText(store, "b", "new").status().message()),
                testing::HasSubstr("may not open the file .version"));
    setfsuid(geteuid());

    ASSERT_THAT(folder.Files("a.drape.kept-"), SizeIs(1));
    const std::string kept = folder.Files("a.drape.kept-")[0];
    EXPECT_EQ(chmod((folder / kept).c_str(), 0600), 0);
    EXPECT_EQ(folder.Read(kept), bytes);
  }
}

TEST(FolderStore, LeavesALiveWritersDraftAlone) {
  const Scratch folder;
  folder.Write(".draft-abandoned", "half a model");
  const auto save = [&](SectionWriter&) { return folder.OpenStore().Sweep(); };
  EXPECT_CODE(folder.OpenStore().Put("a", {}, save), kOk);
  EXPECT_THAT(folder.Files(".draft"), IsEmpty());
}

TEST(FolderStore, ALeaseIsSharedAndOutlastsItsServer) {
  const Scratch folder;
  EXPECT_CODE(PutText(folder.OpenStore(), "brief", "text", {.lease_seconds = 1000}), kOk);
  EXPECT_CODE(PutText(folder.OpenStore(), "lasting", "text"), kOk);
  const FolderStore store = folder.OpenStore();
  SetAge(folder / "brief.drape", std::chrono::seconds(900));
  store.RenewLease("brief", store.Find("brief")->header());
  EXPECT_LT(std::filesystem::file_time_type::clock::now() -
                std::filesystem::last_write_time(folder / "brief.drape"),
            std::chrono::seconds(800));

  SetAge(folder / "brief.drape", std::chrono::seconds(1001));
  SetAge(folder / "lasting.drape", std::chrono::seconds(1001));
  EXPECT_CODE(store.Admit("brief", {.if_absent = true}), kOk);
  EXPECT_CODE(store.Find("brief"), kNotFound);
  EXPECT_CODE(store.Find("lasting"), kOk);
  EXPECT_THAT(*store.Names(), ElementsAre("lasting"));
}

TEST(FolderStore, RacingWritersLoseNoUpdate) {
  const Scratch folder;
  EXPECT_CODE(PutText(folder.OpenStore(), "count", "0"), kOk);
  std::atomic<int> first_count = 0;
  std::vector<std::jthread> replicas(4);
  for (std::jthread& replica : replicas) {
    replica = std::jthread([&] {
      const FolderStore store = folder.OpenStore();
      first_count += PutText(store, "once", "mine", {.if_absent = true}).ok();
      for (int added = 0; added < 5;) {
        ModelFile file = *store.Find("count");
        const std::string next = std::to_string(std::stoi(*ReadText(file)) + 1);
        const auto put = PutText(store, "count", next, {.if_version = file.header().version});
        ASSERT_TRUE(put.ok() || absl::IsAborted(put.status())) << put.status();
        added += put.ok();
      }
    });
  }
  replicas.clear();
  EXPECT_EQ(first_count, 1);
  EXPECT_EQ(*GetText(folder.OpenStore(), "count"), "20");
}

}  // namespace
}  // namespace drape::server
