// A program written against the client's header of release 1.0. It must compile and pass as it is,
// for ever. Structs are initialised by position, so a member can only be added at the end.

#include <gtest/gtest.h>

#include <concepts>
#include <tuple>

#include "drape/client.h"

namespace drape::client {
namespace {

TEST(Client10, OptionsKeepTheirOrder) {
  const absl::Duration second = absl::Seconds(1);
  const ConnectOptions o{"a", "t", TlsOptions{"1", "2", "3", "4"}, second, 2 * second, 3 * second};
  EXPECT_EQ(std::tie(o.address, o.token, o.timeout, o.retry_time, o.keepalive),
            std::tuple("a", "t", second, 2 * second, 3 * second));
  EXPECT_EQ(std::tie(o.tls->ca, o.tls->cert, o.tls->key, o.tls->server_name),
            std::tuple("1", "2", "3", "4"));
}

TEST(Client10, ColumnsKeepTheirOrder) {
  const std::vector<double> a{1}, b{2}, c{3}, d{4}, e{5}, f{6};
  const Points p{a, b, c, d, e};
  EXPECT_EQ(std::tie(p.x[0], p.y[0], p.z[0], p.lon[0], p.lat[0]), std::tuple(1, 2, 3, 4, 5));
  const Field g{"g", a, b, c, d, e, f};
  EXPECT_EQ(std::tie(g.name, g.values[0], g.dx[0], g.dy[0], g.dz[0], g.east[0], g.north[0]),
            std::tuple("g", 1, 2, 3, 4, 5, 6));
  const v1::Mesh mesh;
  const Samples s{p, std::vector{g}, &mesh};
  EXPECT_EQ(std::tie(s.points.x[0], s.fields.at(0).name, s.mesh), std::tuple(1, "g", &mesh));
}

TEST(Client10, ResultsKeepTheirOrder) {
  const Answer a{1, std::vector<v1::Field>(2), 3, std::vector<int64_t>{4}};
  EXPECT_EQ(std::tuple(a.version, a.fields.size(), a.outside_count, a.extrapolated.at(0)),
            std::tuple(1, 2U, 3, 4));
  const Progress p{"s", 1, 2};
  EXPECT_EQ(std::tie(p.stage, p.done, p.total), std::tuple("s", 1, 2));
}

struct OwnStream : QueryStream {
  absl::Status Write(const Points& /*points*/) override { return absl::OkStatus(); }
  void Close() override {}
  absl::StatusOr<std::optional<Answer>> Read() override { return std::nullopt; }
  void Cancel() override {}
};
static_assert(!std::is_abstract_v<OwnStream> && QueryStream::kWindow > 0);

template <class Result, class T>
concept Gives = std::same_as<Result, absl::StatusOr<T>>;

// Each call, with its defaults and without. tests/client/cpp checks what they do.
template <class C>
concept HasEveryCall =
    requires(const C client, std::string_view name, Samples samples, Points points,
             v1::FitOptions fit, v1::QueryOptions query, v1::GridRequest grid,
             void (*progress)(const Progress&), absl::Status (*receive)(const v1::GridResponse&)) {
      { C::Connect() } -> Gives<C>;
      { C::Connect(ConnectOptions{}) } -> Gives<C>;
      { client.Fit(name, samples) } -> Gives<v1::FitResponse>;
      { client.Fit(name, samples, fit, ProgressCallback(progress)) } -> Gives<v1::FitResponse>;
      { client.Evaluate(name, points) } -> Gives<Answer>;
      { client.Evaluate(name, {}, {}, {}) } -> Gives<Answer>;
      { client.Evaluate(name, points, query, progress) } -> Gives<Answer>;
      { client.Gradient(name, points) } -> Gives<Answer>;
      { client.Gradient(name, points, query, progress) } -> Gives<Answer>;
      { client.OpenEvaluate(name) } -> std::same_as<std::unique_ptr<QueryStream>>;
      { client.OpenEvaluate(name, query) } -> std::same_as<std::unique_ptr<QueryStream>>;
      { client.OpenGradient(name) } -> std::same_as<std::unique_ptr<QueryStream>>;
      { client.OpenGradient(name, query) } -> std::same_as<std::unique_ptr<QueryStream>>;
      { client.Grid(grid, receive) } -> std::same_as<absl::Status>;
      { client.Integrate(name) } -> Gives<v1::IntegrateResponse>;
      { client.Validate(name) } -> Gives<v1::ValidateResponse>;
      { client.Validate(name, 3) } -> Gives<v1::ValidateResponse>;
      { client.Stats() } -> Gives<v1::StatsResponse>;
      { client.Stats(name) } -> Gives<v1::StatsResponse>;
      { client.Delete(name) } -> std::same_as<absl::Status>;
      { client.Health() } -> std::same_as<absl::Status>;
      { IsUnreachable(client.Health()) } -> std::same_as<bool>;
    };
static_assert(HasEveryCall<Client> && std::copyable<Client>);

}  // namespace
}  // namespace drape::client
