// The C++ client and a running server, as a contestant of the speed benchmark, on the plane. Beyond
// the common arguments it takes server=HOST:PORT.

#include "bench/contestant.h"
#include "drape/client.h"

namespace drape::bench {
namespace {

void Run(const Arguments& arguments) {
  const auto samples = ReadColumns(arguments.Text("samples"), 3);
  const auto queries = ReadColumns(arguments.Text("queries"), 2);
  const auto client = client::Client::Connect({.address = arguments.Text("server")});
  Check(client.status());
  const auto stats = client->Stats();
  Check(stats.status());
  Outcome outcome{.instruction_set = stats->server().instruction_set(),
                  .threads = stats->server().thread_count()};

  const client::Samples rows{.points = {.x = samples[0], .y = samples[1]},
                             .fields = {{.name = "value", .values = samples[2]}}};
  outcome.fit_seconds = Time(1, [&] { Check(client->Fit("bench", rows).status()); })[0];
  absl::StatusOr<client::Answer> answer;
  outcome.query_seconds = Time(arguments.Number("repeats"), [&] {
    answer = client->Evaluate("bench", {.x = queries[0], .y = queries[1]});
  });
  Check(answer.status());
  const auto& values = answer->fields[0].values();
  WriteColumn(arguments.Text("answers"), {values.data(), queries[0].size()});
  outcome.Print();
}

}  // namespace
}  // namespace drape::bench

int main(int argc, char** argv) { drape::bench::Run({argc, argv}); }
