// The flux and the potential of line sources, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/laplace_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernel/laplace.hpp"
#include "numeric/simd/bundles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::kernel::HWY_NAMESPACE {
namespace {

using namespace numeric::HWY_NAMESPACE;  // NOLINT(google-build-using-namespace)

enum class Field { flux, log_distance };

template <Field Kind, class Real>
void fill(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus) {
  const numeric::LogTable* constants =
      Kind == Field::log_distance && limb_count<Real> > 1 ? &numeric::log_table() : nullptr;
  for (Index l = 0; l < out.cols; ++l) {
    const Pack<Real, Lanes> source_x = broadcast<Lanes>(sources(l, 0));
    const Pack<Real, Lanes> source_y = broadcast<Lanes>(sources(l, 1));
    Real* const column = &out(0, l);
    for (Index first = 0; first < out.rows; first += bundle_size * lanes_of<Vector>) {
      const BundleRows rows(first, out.rows);
      const Pack<Real, Lanes> dx = rows.from(&targets(0, 0)) - source_x;
      const Pack<Real, Lanes> dy = rows.from(&targets(0, 1)) - source_y;
      Pack<Real, Lanes> value = sum_of_products(dx, dx, dy, dy);
      if constexpr (Kind == Field::flux) {
        value =
            sum_of_products(rows.from(&targets(0, 2)), dx, rows.from(&targets(0, 3)), dy) / value;
      } else {
        value = logarithm(value, constants);
      }
      if (minus.rows > 0) value = value - rows.from(minus.data);
      MFSWEEP_UNROLL
      for (int i = 0; i < bundle_size; ++i)
        store(part_of(value, i), column + rows.start[i], rows.count);
    }
  }
}

void distance_sums(View<double> sums, View<const double> targets, View<const double> sources) {
  const hn::DFromV<Vector> d;
  const hn::RebindToUnsigned<decltype(d)> whole;
  for (Index p = 0; p < targets.rows; p += lanes_of<Vector>) {
    const Index count = std::min(lanes_of<Vector>, targets.rows - p);
    const Vector x = load(&targets(p, 0), count).limb[0];
    const Vector y = load(&targets(p, 1), count).limb[0];
    Vector squares = hn::Zero(d);
    Vector fourths = hn::Zero(d);
    Vector least = hn::Set(d, 0x1p1000);
    for (Index l = 0; l < sources.rows; ++l) {
      const Vector dx = x - hn::Set(d, sources(l, 0));
      const Vector dy = y - hn::Set(d, sources(l, 1));
      const Vector square = hn::Min(mul_add(dx, dx, dy * dy), hn::Set(d, 0x1p1000));
      least = hn::Min(least, square);
      // Negating the exponent and the fraction gives 1/r² or up to 12% more, with no division.
      const Vector inverse =
          hn::BitCast(d, hn::Set(whole, 2 * bits_of(1)) - hn::BitCast(whole, square));
      squares = squares + inverse;
      fourths = mul_add(inverse, inverse, fourths);
    }
    store(Pack<double, Vector>{{squares}}, &sums(p, 0), count);
    store(Pack<double, Vector>{{fourths}}, &sums(p, 1), count);
    store(Pack<double, Vector>{{least}}, &sums(p, 2), count);
  }
}

template <class Real>
constexpr FieldKernels<Real> kernels_of{fill<Field::flux, Real>, fill<Field::log_distance, Real>};

constexpr numeric::SimdTable<FieldKernels> table{kernels_of<double>, kernels_of<Limbs<2>>,
                                                 kernels_of<Limbs<3>>, kernels_of<Limbs<4>>};

const numeric::SimdTable<FieldKernels>* field_table() { return &table; }

}  // namespace
}  // namespace mfsweep::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::kernel {

HWY_EXPORT(field_table);
HWY_EXPORT(distance_sums);

const numeric::SimdTable<FieldKernels>& simd_field_kernels() {
  return *HWY_DYNAMIC_DISPATCH(field_table)();
}

void simd_inverse_distance_sums(View<double> sums, View<const double> targets,
                                View<const double> sources) {
  HWY_DYNAMIC_DISPATCH(distance_sums)(sums, targets, sources);
}

}  // namespace mfsweep::kernel
#endif
