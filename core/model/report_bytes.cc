#include "core/model/report_bytes.h"

#include <type_traits>

namespace drape::core {
namespace {

// One description of the layout serves both directions.
class Transfer {
 public:
  Transfer() = default;
  explicit Transfer(std::string_view input) : reading_(true), input_(input) {}

  template <class... Members>
  void operator()(Members&... members) {
    (One(members), ...);
  }
  bool read_all() const { return ok_ && input_.empty(); }
  const std::string& output() const { return output_; }

 private:
  void One(FitReport& r) {
    (*this)(r.domain, r.method, r.options, r.row_count, r.used_count, r.skipped_count,
            r.merged_count, r.triangle_count, r.triangulation_count, r.extent, r.fields, r.mesh,
            r.memory_bytes, r.fit_seconds, r.warnings);
  }
  void One(FitOptions& o) {
    (*this)(o.domain, o.method, o.estimator, o.interior, o.blend_exponent, o.as_published,
            o.rescale, o.min_value, o.max_value, o.vertex_count, o.radius, o.center,
            o.missing_values, o.skip_invalid, o.max_distance);
  }
  void One(Extent& e) { (*this)(e.x, e.y, e.z, e.lon, e.lat); }
  void One(Interval& i) { (*this)(i.min, i.max); }
  void One(std::array<double, 3>& a) { (*this)(a[0], a[1], a[2]); }
  void One(FieldReport& f) {
    (*this)(f.name, f.used_count, f.skipped_count, f.merged_count, f.range, f.estimator,
            f.fallback_edge_count, f.residual_rms, f.residual_max);
  }
  void One(MeshReport& m) {
    (*this)(m.vertex_count, m.flipped_face_count, m.dropped_face_count, m.crease_edge_count,
            m.boundary_edge_count, m.margin, m.reach);
  }

  void One(bool& flag) { Byte(flag, true); }
  void One(Domain& domain) { Byte(domain, Domain::kSurface); }
  void One(std::string& text) { List(text); }
  template <class T>
  void One(std::vector<T>& list) {
    List(list);
  }
  template <class T>
  void One(std::optional<T>& value) {
    bool present = value.has_value();
    One(present);
    if (present) One(value ? *value : value.emplace());
  }
  template <class T>
    requires std::is_arithmetic_v<T>
  void One(T& number) {
    if (!reading_) {
      output_.append(reinterpret_cast<const char*>(&number), sizeof number);
    } else if (ok_ = ok_ && input_.size() >= sizeof number; ok_) {
      input_.copy(reinterpret_cast<char*>(&number), sizeof number);
      input_.remove_prefix(sizeof number);
    }
  }

  template <class T>
  void Byte(T& value, T greatest) {
    auto byte = static_cast<std::uint8_t>(value);
    One(byte);
    ok_ = ok_ && byte <= static_cast<std::uint8_t>(greatest);
    if (ok_) value = static_cast<T>(byte);
  }

  // A list grows as it is read, so a false count can't make it large.
  template <class Container>
  void List(Container& list) {
    std::uint64_t count = list.size();
    One(count);
    for (std::uint64_t i = 0; ok_ && i < count; ++i) {
      if (reading_) list.push_back({});
      One(list[i]);
    }
  }

  bool reading_ = false, ok_ = true;
  std::string_view input_;
  std::string output_;
};

}  // namespace

std::string PackReport(FitReport report) {
  Transfer writer;
  writer(report);
  return writer.output();
}

std::optional<FitReport> UnpackReport(std::string_view bytes) {
  FitReport report;
  Transfer reader(bytes);
  reader(report);
  return reader.read_all() ? std::optional(std::move(report)) : std::nullopt;
}

}  // namespace drape::core
