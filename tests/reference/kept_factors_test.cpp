#include "reference/kept_factors.hpp"

#include <gtest/gtest.h>

#include <array>
#include <memory>
#include <vector>

#include "model/scene_geometry.hpp"
#include "reference/reference.hpp"

namespace mfsweep::reference {
namespace {

/// The reference of one filament beside a kite, at the probes, followed by its error.
std::vector<double> kite_reference(const Options& options, double fil_ratio,
                                   const model::SceneReuse& reuse) {
  const Curve kite({{1, 1.25}, {-1, -0.25}, {2, 0.325}, {-2, 0.325}, {0, -0.65}});
  const Scene scene(kite, options, {{fil_ratio}}, {}, {}, reuse);
  std::vector<double> values;
  model::on_scalar(scene, Rung{}, [&]<class T>() {
    const auto probes =
        model::scene_nodes<RealOf<T>>(scene, Rung{}, options.probes, model::probe_shift);
    const Matrix<T> row = on_wall<T>(scene, Rung{}, std::array<Index, 1>{0})(*probes);
    for (Index p = 0; p < row.cols(); ++p) values.push_back(to_double(numeric::real(row(0, p))));
  });
  values.push_back((*wall_errors(scene))[0].value());
  return values;
}

TEST(KeptFactors, ServeTheNextFilamentWithTheSameBits) {
  for (const double wavenumber : {0.0, 3.0}) {
    const Options options{.wavenumber = wavenumber};
    numeric::Memo kept(1 << 15);
    const model::SceneReuse reuse{.factorizations = &kept, .shape_key = "kite"};
    EXPECT_EQ(kite_reference(options, 3, reuse), kite_reference(options, 3, {}));
    const std::size_t after_first = kept.size();
    EXPECT_GT(after_first, 100U);
    EXPECT_EQ(kite_reference(options, 3.1, reuse), kite_reference(options, 3.1, {}));
    EXPECT_EQ(kept.size(), after_first);
  }
}

TEST(KeptFactors, StayWithinTheirMemory) {
  constexpr std::size_t capacity = 100;
  numeric::Memo kept(capacity);
  const Scene scene(Curve({{1, 1}}), {}, {{2}}, {}, {}, {.factorizations = &kept});
  int made = 0;
  const auto get = [&](int key, double share) {
    return *kept_for_shape(scene, key, share * kept.capacity_bytes(), [&] { return ++made; });
  };
  EXPECT_EQ(get(0, 0.4), 1);
  EXPECT_EQ(get(0, 0.4), 1);
  EXPECT_EQ(get(1, 0.6), 2);
  EXPECT_EQ(get(1, 0.6), 3);
  for (int key = 2; key < 20; ++key) {
    get(key, 0.4);
    EXPECT_LE(kept.size(), 3 * capacity / 2);
  }
}

}  // namespace
}  // namespace mfsweep::reference
