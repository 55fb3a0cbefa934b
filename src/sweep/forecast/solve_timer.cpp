#include "sweep/forecast/solve_timer.hpp"

#include <algorithm>
#include <ctime>
#include <utility>
#include <vector>

#include "mfs/keys/settings.hpp"
#include "mfs/solve_matrix.hpp"
#include "model/scene.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "reference/reference.hpp"
#include "solve/adaptive/wall_projection.hpp"
#include "solve/exact/exact.hpp"
#include "solve/precision/rung_choice.hpp"
#include "sweep/schedule/scene_pool.hpp"

namespace mfsweep::sweep {
namespace {

// These two limits are in seconds as the cost model predicts them.
constexpr double longest_timed_solve = 0.3;
constexpr double longest_timed_reference = 1;
constexpr std::size_t max_solve_bytes = std::size_t{1} << 30;
constexpr std::size_t max_reference_bytes = std::size_t{160} << 20;
// These are wavenumbers for the ellipse of small_scene().
constexpr double substitute_wavenumber = 5;
// At this wavenumber the reference has 1000 nodes, so that its LU factorization dominates.
constexpr double timed_wavenumber = 80;

/// Returns the method with a lower N on the same curve. As long as possible the new N keeps the
/// small factors of the old one, because those decide which symmetry the matrix has.
Method with_fewer_sources(const Scene& scene, const Method& method) {
  constexpr int period = 120;
  // Past the dense limit FFTs take the time, and a large prime factor slows them several times.
  if (method.n > solve::max_dense_sources && numeric::has_small_factors(method.n)) {
    // Fast lengths lie up to 4/3 apart, so the next one above 0.7 N is under N.
    const auto fewer = static_cast<int>(numeric::fast_length(0.7 * method.n));
    return model::with_sources(scene, method, fewer);
  }
  const int fifth = method.n / 5;
  const int step =
      method.n >= 2 * period ? std::max(period, fifth - fifth % period) : std::max(1, fifth);
  return model::with_sources(scene, method, method.n - step);
}

/// An ellipse with a cheap reference, the other options of `scene`, and this many filaments. It has
/// no formulas and no measured points, which were chosen for another shape.
std::unique_ptr<Scene> small_scene(const Scene& scene, std::size_t filaments, double wavenumber) {
  Options options = scene.options();
  options.aux_scale = Scale::depth;
  options.filament_scale = Scale::ratio;
  options.load = Load::filament;
  options.formulas.clear();
  options.data.clear();
  options.at.clear();
  options.at_grid = 0;
  if (!scene.is_simple()) options.wall = Wall::neumann;
  options.error_floor = std::max(options.error_floor, Options{}.error_floor);
  if (options.wavenumber > 0) options.wavenumber = wavenumber;
  const Filament filament{options.problem == Problem::exterior ? 2 : 0.5};
  return std::make_unique<Scene>(Curve::ellipse(2, 1), std::move(options),
                                 std::vector(filaments, filament), std::vector<Point>{},
                                 scene.noises());
}

/// The method for a small scene: a dense matrix that is well conditioned, in fixed precision.
Method for_small_scene(const Scene& real, Method method, int digits) {
  constexpr int min_sources = 60;
  constexpr double depth_times_sources = 12;  // two spacings
  method.n = static_cast<int>(
      std::clamp<Index>(unknowns_of(real, method), min_sources, solve::max_dense_sources));
  if (!real.is_simple()) method.scheme = Scheme::traditional;
  method.aux = depth_times_sources / method.n;
  method.placement = Placement::scaled;
  method.digits = digits;
  return method;
}

/// A rough cost of the reference of a scene that is not simple: a few least-squares solves, with as
/// many sources as such references usually take. `small` is the scene's small_scene.
solve::Cost adaptive_reference_cost(const Scene& scene, const Scene& small) {
  constexpr Index per_smooth_ring = 40;
  constexpr Index per_side = 100;
  constexpr double solves = 3;
  constexpr double most_seconds = 60;  // The reference refines no further.
  Index sources = 0;
  for (const model::SourceRing& ring : scene.rings()) {
    const geometry::Polygon* polygon = scene.bodies()[ring.wall].boundary.polygon();
    sources += polygon != nullptr ? per_side * polygon->size() : per_smooth_ring;
  }
  const bool is_square = solve::solves_wall_by_wall(scene);
  Method method{.n = static_cast<int>(std::min<Index>(sources, solve::max_dense_sources)),
                .oversampling = is_square ? 1 : 1.6,
                .solver = is_square ? Solver::lu : Solver::qr};
  for (;; method.n -= method.n / 10) {
    solve::Cost cost =
        mfs::forecast(small, for_small_scene(small, method, precision::plain_double));
    if (2 * cost.seconds > most_seconds && method.n > 100) continue;
    cost.seconds = std::min(solves * cost.seconds, most_seconds);
    return cost;
  }
}

struct TimedReference {
  solve::Cost cost;
  bool finished = true;
};

/// Computes the reference, which the scene then keeps. It stops at a matrix larger than `bytes`.
TimedReference time_reference(const Scene& scene, std::size_t bytes) {
  const numeric::MemoryAllowance allowance(bytes);
  const double start = thread_cpu_seconds();
  bool finished = true;
  try {
    static_cast<void>(solve::reference_errors(scene));
  } catch (const numeric::MemoryShortage&) {
    finished = false;
  }
  return {{.seconds = thread_cpu_seconds() - start, .bytes = allowance.peak()}, finished};
}

}  // namespace

double thread_cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

SolveTimer::SolveTimer(std::size_t bytes, Count matrices_per_size)
    : bytes_(std::min(bytes, max_solve_bytes)),
      matrices_per_size_(static_cast<double>(matrices_per_size)) {}

double SolveTimer::slowness(const TimedMatrix& matrix) {
  const bool is_factored = matrix.cost.digits > 0;
  const int digits =
      is_factored && solve::climbs(matrix.method) ? matrix.cost.max_digits : matrix.method.digits;
  SceneRecord unused;  // a circle's spectrum needs no reference
  SceneRecord& record = is_factored ? record_of(*matrix.scene) : unused;
  // A scene with several rings or with corners needs a least number of sources on each ring and
  // side. So its N is never lowered, and a small scene is timed in its place.
  const Scene& real = *matrix.scene;
  if (!real.is_simple() && !record.substitute && !is_affordable(matrix.cost))
    make_substitute(real, record);
  const Scene& scene = record.substitute ? *record.substitute : real;
  const Method method = affordable(
      scene, record.substitute ? for_small_scene(real, matrix.method, digits) : matrix.method,
      digits);
  const solve::Cost cost = mfs::forecast(scene, method);
  if (cost.seconds <= 0) return 1;
  if (!record.warm_digits.insert(cost.max_digits).second)
    return time_solve(scene, method) / cost.seconds;

  // There are two costs that do not recur. The first solve in an arithmetic makes tables that the
  // whole scene shares, and the first with some N makes nodes and FFT plans for that N. A solve
  // with a smaller N comes first, so that the two are timed separately.
  Method smaller = method.n > 4 && scene.is_simple() ? with_fewer_sources(scene, method) : method;
  if (cost.digits > precision::plain_double) smaller.digits = cost.digits;
  const double with_tables = time_solve(scene, smaller);
  double seconds = time_solve(scene, method);
  record.table_seconds +=
      std::max(0.0, with_tables - seconds * mfs::forecast(scene, smaller).seconds / cost.seconds);
  if (matrices_per_size_ > 1) {
    const double again = time_solve(scene, method);
    seconds = again + std::max(0.0, seconds - again) / matrices_per_size_;
  }
  return seconds / cost.seconds;
}

solve::Cost SolveTimer::set_up(const Scene& scene) {
  if (const auto timed = records_.find(&scene); timed != records_.end()) {
    const SceneRecord& record = timed->second;
    return {record.reference.seconds + record.table_seconds, record.reference.bytes};
  }
  solve::Cost cost = modelled_reference(scene);
  const bool has_model = cost.seconds > 0;
  for (const auto& [other, record] : records_) {
    cost.seconds += (record.table_seconds + (has_model ? 0 : record.reference.seconds)) /
                    static_cast<double>(records_.size());
  }
  return cost;
}

SolveTimer::SceneRecord& SolveTimer::record_of(const Scene& scene) {
  const auto [found, is_new] = records_.try_emplace(&scene);
  SceneRecord& record = found->second;
  if (!is_new) return record;

  const std::size_t bytes = std::min(bytes_, max_reference_bytes);
  if (const solve::Cost model = solve::reference_cost(scene);
      model.seconds > longest_timed_reference || model.bytes > bytes) {
    record.reference = modelled_reference(scene);
  } else {
    const TimedReference timed = time_reference(scene, bytes);
    record.reference = timed.cost;
    if (timed.finished) return record;
    // The reference stopped at a size that did not fit. Assume that it needs only that one more
    // size, which has twice the nodes of the last one timed.
    record.reference.seconds *= 4;
  }
  make_substitute(scene, record);
  if (!scene.is_simple()) {
    const solve::Cost likely = adaptive_reference_cost(scene, *record.substitute);
    record.reference = {std::max(record.reference.seconds, likely.seconds),
                        std::max(record.reference.bytes, likely.bytes)};
  }
  return record;
}

void SolveTimer::make_substitute(const Scene& scene, SceneRecord& record) const {
  record.substitute = small_scene(scene, scene.filaments().size(), substitute_wavenumber);
  record.warm_digits.clear();
  time_reference(*record.substitute, bytes_);
}

bool SolveTimer::is_affordable(const solve::Cost& cost) const {
  return cost.seconds <= longest_timed_solve && cost.bytes <= bytes_;
}

solve::Cost SolveTimer::modelled_reference(const Scene& scene) {
  solve::Cost cost = solve::reference_cost(scene);
  if (cost.seconds > 0 && reference_slowness_ == 0) {
    const std::unique_ptr<Scene> small = small_scene(scene, 1, timed_wavenumber);
    reference_slowness_ =
        time_reference(*small, bytes_).cost.seconds / solve::reference_cost(*small).seconds;
  }
  cost.seconds *= reference_slowness_;
  return cost;
}

/// Lowers N until the solve is short enough to time. The result is fixed at `digits`, since
/// automatic precision would choose fewer for the smaller N.
Method SolveTimer::affordable(const Scene& scene, Method method, int digits) const {
  while (method.n > 4 && !is_affordable(mfs::forecast(scene, method))) {
    method = with_fewer_sources(scene, method);
    if (digits > precision::plain_double) method.digits = digits;
  }
  return method;
}

double SolveTimer::time_solve(const Scene& scene, const Method& method) {
  const double start = thread_cpu_seconds();
  const mfs::MatrixResult result =
      mfs::solve_matrix(scene, method, {.threads = 1, .bytes = bytes_});
  max_bytes_ = std::max({max_bytes_, result.bytes_used, result.bytes_wanted});
  return thread_cpu_seconds() - start;
}

}  // namespace mfsweep::sweep
