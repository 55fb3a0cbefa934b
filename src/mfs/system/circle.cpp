// The system of a circle with M = N: its spectrum, with no matrix.

#include "geometry/placement/depth.hpp"
#include "mfs/precision/comparison.hpp"
#include "mfs/system/system.hpp"
#include "numeric/linalg/fft.hpp"
#include "physics/equation.hpp"

namespace mfsweep::mfs {
namespace {

/// A ring that has passed the centre, and come out turned, is left to the dense system.
bool is_circulant(const Curve& shape, const Method& method, const Options& options) {
  if (shape.is_circle() && options.aux_scale >= Scale::depth &&
      method.placement != Placement::continuation) {
    const double depth = geometry::aux_curve_of(shape, options, method, 0).size *
                         geometry::depth_sign(options.problem);
    const double ratio = geometry::ring_ratio(shape.diameter() / 2, method.placement, depth);
    if (ratio < 0 && ratio > -1) return false;
  }
  return shape.is_circle() && physics::collocation_points(method) == method.n &&
         (method.solver == Solver::automatic || method.solver == Solver::fft);
}

std::size_t least_circle_bytes(const Curve& /*shape*/, const Method& method,
                               const Options& /*options*/) {
  return 72 * static_cast<std::size_t>(method.n) + numeric::fft_bytes(method.n);
}

Cost circle_cost(const physics::Scene& scene, const Method& method) {
  const physics::Equation& equation = physics::equation_of(scene.options());
  const auto [seconds, bytes] = equation.spectrum_cost(scene, method);
  const double kept =
      scene.options().keep_currents ? (equation.is_complex() ? 32.0 : 16.0) * method.n : 0;
  const double result = 256 + kept + 24.0 * static_cast<double>(scene.options().far_angle.size());
  return {.seconds = seconds,
          .bytes = as_bytes(bytes + result * static_cast<double>(scene.load_count()))};
}

/// The closed form, and under Solver::fft the plain solve, which the closed form then judges: no
/// estimate could be sharper.
class JudgedSpectrum {
 public:
  JudgedSpectrum(const physics::Scene& scene, const Method& method) : scene_(scene) {
    const physics::Equation& equation = physics::equation_of(scene.options());
    Method exact = method;
    exact.solver = Solver::automatic;
    exact_ = equation.spectrum(scene, exact);
    if (method.solver == Solver::fft && !exact_->singular())
      plain_ = equation.spectrum(scene, method);
  }

  [[nodiscard]] MatrixResult matrix() const {
    if (used().singular()) return {.cond_status = Status::singular};
    const bool is_off =
        !exact_->is_accurate() || std::abs(used().log10_cond() - exact_->log10_cond()) > 0.005;
    return {.cond_status = is_off ? Status::roundoff : Status::ok,
            .log10_cond = used().log10_cond()};
  }

  [[nodiscard]] CellResult cell(Index load) const {
    if (used().singular()) return {.status = Status::singular, .digits = precision::plain_double};
    CellResult truth = exact_->cell(load);
    if (!plain_) return truth;
    CellResult cell = plain_->cell(load);

    cell.status = is_within_promise(cell, truth, scene_.options().error_floor) ? truth.status
                                                                               : Status::roundoff;
    return cell;
  }

 private:
  [[nodiscard]] const physics::Spectrum& used() const { return plain_ ? *plain_ : *exact_; }

  const physics::Scene& scene_;
  std::unique_ptr<physics::Spectrum> exact_;
  std::unique_ptr<physics::Spectrum> plain_;
};

MatrixResult solve_circle(const physics::Scene& scene, const Method& method) {
  const numeric::MemoryClaim memory(static_cast<double>(circle_cost(scene, method).bytes),
                                    "for the circle's spectrum");
  // However this ends, the next matrix's budget does not count the plans.
  const std::shared_ptr<void> plans(nullptr, [](void*) { numeric::forget_large_fft_plans(); });
  const Options& options = scene.options();
  std::optional<JudgedSpectrum> spectrum;
  if (const auto [family, size] = physics::scene_aux(scene, method);
      geometry::aux_depth(scene.shape(), family, size)) {
    spectrum.emplace(scene, method);
  }
  MatrixResult result = spectrum ? spectrum->matrix() : MatrixResult{Status::invalid_aux};
  result.cells.reserve(scene.load_count());
  for (Index i = 0; i < static_cast<Index>(scene.load_count()); ++i) {
    const bool valid =
        geometry::is_valid_filament(scene.shape(), options.problem, options.filament_scale,
                                    scene.filaments()[scene.filament_of(i)]);
    const Status invalid = spectrum ? Status::invalid_filament : Status::invalid_aux;
    CellResult& cell =
        result.cells.emplace_back(spectrum && valid ? spectrum->cell(i) : CellResult{invalid});
    if (valid && spectrum) cell.path = Path::circle;
    if (valid) cell.log10_reference_error = -HUGE_VAL;
    cell.field.resize(scene.points().size());
  }

  return result;
}

}  // namespace

const System circle_system{is_circulant, least_circle_bytes, circle_cost, solve_circle};

}  // namespace mfsweep::mfs
