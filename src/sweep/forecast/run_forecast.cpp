#include "sweep/forecast/run_forecast.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <numeric>
#include <random>
#include <set>

#include "mfs/solve_matrix.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "store/result/result_layout.hpp"
#include "sweep/forecast/solve_timer.hpp"
#include "sweep/schedule/cost_map.hpp"
#include "sweep/schedule/scene_pool.hpp"

namespace mfsweep::sweep {
namespace {

constexpr Count max_sampled_units = 4096;
constexpr Count min_sampled_units = 32;
constexpr Count max_sampled_scenes = 32;
constexpr double sampling_seconds = 1;
constexpr double timing_seconds = 2;

/// Term i of a sequence that fills [0, 1) evenly. Different primes give independent sequences.
double weyl_fraction(Count i, int prime) {
  return std::fmod(0.5 + static_cast<double>(i) * std::sqrt(prime), 1.0);
}

/// A prime for each axis. The fastest axes have the smallest, whose sequences are the most even.
constexpr auto primes = [] {
  std::array<int, unit_axes> found{};
  for (int candidate = 2, left = unit_axes; left > 0; ++candidate) {
    const auto divides = [&](int prime) { return candidate % prime == 0; };
    if (std::none_of(found.begin() + left, found.end(), divides)) found[--left] = candidate;
  }
  return found;
}();

Count weyl_index(Count i, int prime, Count size) {
  return static_cast<Count>(weyl_fraction(i, prime) * static_cast<double>(size));
}

/// Returns a sample of the units, or all of them if they are few. Every prefix of the sample is
/// spread evenly over the job, so that it can be cut short.
std::vector<UnitPlace> spread_units(const UnitPlace& sizes, Count units) {
  std::vector<UnitPlace> places(std::min(units, max_sampled_units));
  if (units <= max_sampled_units) {
    for (Count unit = 0; unit < units; ++unit) {
      Count rest = unit;
      for (std::size_t a = unit_axes; a-- > 0; rest /= sizes[a]) places[unit][a] = rest % sizes[a];
    }
    std::shuffle(places.begin(), places.end(), std::minstd_rand{});
    return places;
  }

  for (Count i = 0; i < std::ssize(places); ++i) {
    for (std::size_t a = 0; a < unit_axes; ++a) places[i][a] = weyl_index(i, primes[a], sizes[a]);
    const Count scenes = std::min(sizes[0], max_sampled_scenes);
    places[i][0] = (2 * weyl_index(i, primes[0], scenes) + 1) * sizes[0] / (2 * scenes);
  }
  return places;
}

struct SampledUnit {
  UnitPlace place;
  TimedMatrix matrix;
};

/// The scenes of the sampled units. Unlike ScenePool, this keeps all of them, because consecutive
/// samples have different scenes.
class SampleScenes {
 public:
  explicit SampleScenes(const std::shared_ptr<const job::Job>& job)
      : pool_(job, {}), sizes_(unit_axis_sizes(*job)) {}

  [[nodiscard]] const UnitPlace& sizes() const { return sizes_; }
  [[nodiscard]] const UnitSpace& units() const { return pool_.units(); }
  [[nodiscard]] Count matrix(const UnitPlace& place) const {
    return units().matrix_of(unit_at(place, sizes_));
  }
  [[nodiscard]] Method method(const UnitPlace& place) const {
    return pool_.job().grid.method(matrix(place));
  }
  const Scene& scene(const UnitPlace& place) {
    auto& kept = kept_[place[0]];
    if (!kept) kept = pool_.scene(place[0], UnitNeed::all);
    return kept->scene;
  }
  SampledUnit sample(const UnitPlace& place) {
    return {place, {&scene(place), method(place), mfs::forecast(scene(place), method(place))}};
  }

 private:
  ScenePool pool_;
  UnitPlace sizes_;
  std::map<Count, std::shared_ptr<const PooledScene>> kept_;
};

double model_seconds_of(const SampledUnit& unit) { return unit.matrix.cost.seconds; }

/// Times each unit once, however often it is drawn.
class UnitTimer {
 public:
  explicit UnitTimer(SolveTimer& timer) : timer_(timer) {}

  double slowness(const SampledUnit& unit) {
    const auto [known, is_new] = slowness_.try_emplace(unit.place);
    if (is_new) known->second = timer_.slowness(unit.matrix);
    return known->second;
  }
  [[nodiscard]] Count timed() const { return std::ssize(slowness_); }

 private:
  SolveTimer& timer_;
  std::map<UnitPlace, double> slowness_;
};

/// A sample may miss the most expensive units. This adds copies of its 8 most expensive ones, moved
/// to both ends of each axis.
std::vector<SampledUnit> with_extremes(const job::Grid& grid, SampleScenes& scenes,
                                       std::vector<SampledUnit> sample) {
  if (std::ssize(sample) == scenes.units().units()) return sample;
  for (mfs::AxisId id = unit_axes; id-- > 1;) {
    const job::Sequence& numbers = grid.axis(id).numbers;
    if (scenes.sizes()[id] == 1) continue;
    std::ranges::sort(sample, std::greater{}, model_seconds_of);
    for (std::size_t i = 0; i < 8; ++i) {
      for (const double end : {numbers.min(), numbers.max()}) {
        UnitPlace place = sample[i].place;
        place[id] = numbers.nearest(end);
        sample.push_back(scenes.sample(place));
      }
    }
  }
  return sample;
}

/// Units are drawn in proportion to their cost, so the plain mean of their slowness is that of
/// the whole job (Hansen and Hurwitz's estimator).
double mean_slowness(const std::vector<SampledUnit>& sample, UnitTimer& timer) {
  std::vector<double> running(sample.size());
  std::transform_inclusive_scan(sample.begin(), sample.end(), running.begin(), std::plus{},
                                model_seconds_of);
  const double deadline = thread_cpu_seconds() + timing_seconds;
  double sum = 0;
  Count draws = 0;
  while (draws < 3 || (draws < 200 && thread_cpu_seconds() < deadline)) {
    const auto drawn =
        std::ranges::lower_bound(running, weyl_fraction(draws++, 2) * running.back());
    sum += timer.slowness(sample[drawn - running.begin()]);
  }
  return sum / static_cast<double>(draws);
}

/// Adds the references and tables of the sample's scenes. Call it after the timed solves.
void add_scene_set_up(const std::vector<SampledUnit>& sample, SolveTimer& timer, Workload& work) {
  std::map<Count, const Scene*> factoring;  // a circle's spectrum needs no set-up
  std::set<Count> all;
  for (const auto& [place, matrix] : sample) {
    all.insert(place[0]);
    if (matrix.cost.digits > 0) factoring[place[0]] = matrix.scene;
  }
  for (const auto& [index, scene] : factoring) {
    const mfs::Cost cost = timer.set_up(*scene);
    work.scene_seconds += cost.seconds / static_cast<double>(all.size());
    work.longest_scene_seconds = std::max(work.longest_scene_seconds, cost.seconds);
    work.largest_bytes = std::max(work.largest_bytes, cost.bytes);
  }
}

// These are assumed and not measured, since `plan` starts no ranks and writes no file.
constexpr double process_start_seconds = 0.04;
constexpr double mpi_start_seconds = 0.35;
constexpr double written_bytes_per_second = 200e6;  // by rank 0, which writes alone
constexpr double program_bytes = 32 << 20;
constexpr double max_writer_bytes = 48 << 20;

}  // namespace

Workload measure_workload(const std::shared_ptr<const job::Job>& job, std::size_t bytes) {
  const numeric::ThreadLimit alone(1);  // only this thread's time is counted
  SampleScenes scenes(job);
  Workload work;
  work.units = scenes.units().units();
  work.scenes = scenes.units().scenes();
  work.curves = work.units / job->grid.axis(mfs::axis::n).size();
  // If the job has more auxiliary curves than a scene caches, each unit computes its curve anew.
  constexpr Count cached_curves = model::ShapeCache::max_curves;
  const bool curves_follow_n = job->options.aux_scale == Scale::spacings;
  if (curves_follow_n || job->grid.axis(mfs::axis::aux).size() > cached_curves)
    work.curves = work.units;

  std::vector<SampledUnit> sample;
  std::set<UnitPlace> curves;
  double model_seconds = 0;
  const double start = thread_cpu_seconds();
  for (UnitPlace place : spread_units(scenes.sizes(), work.units)) {
    sample.push_back(scenes.sample(place));
    model_seconds += sample.back().matrix.cost.seconds;
    if (!curves_follow_n) place[mfs::axis::n] = 0;
    curves.insert(place);
    if (std::ssize(sample) >= min_sampled_units && thread_cpu_seconds() > start + sampling_seconds)
      break;
  }
  work.curve_seconds = (thread_cpu_seconds() - start) / static_cast<double>(curves.size());
  std::ranges::sort(sample, {}, model_seconds_of);

  SampledUnit longest = sample.back();
  for (const SampledUnit& unit : with_extremes(job->grid, scenes, sample)) {
    if (unit.matrix.cost.seconds > longest.matrix.cost.seconds) longest = unit;
    work.largest_bytes = std::max(work.largest_bytes, unit.matrix.cost.bytes);
    work.max_digits = std::max(work.max_digits, unit.matrix.cost.max_digits);
  }

  SolveTimer solves(bytes, scenes.units().units_per_scene() / job->grid.axis(mfs::axis::n).size());
  UnitTimer timer(solves);
  work.longest_matrix = scenes.matrix(longest.place);
  work.longest_seconds = longest.matrix.cost.seconds * timer.slowness(longest);
  work.threads_help =
      longest.matrix.cost.digits > 0 &&
      unknowns_of(*longest.matrix.scene, longest.matrix.method) >= mfs::least_threaded_n;
  work.runs_alone = work.threads_help && !longest.matrix.scene->is_simple();
  work.sampled_units = std::ssize(sample);
  work.solving_seconds = model_seconds * mean_slowness(sample, timer) *
                         static_cast<double>(work.units) / static_cast<double>(sample.size());
  add_scene_set_up(sample, solves, work);
  work.timed_units = timer.timed();
  work.largest_bytes = std::max(work.largest_bytes, solves.max_bytes());
  return work;
}

RunForecast forecast_run(const job::Job& job, const Workload& work, int ranks, int threads) {
  const double units_per_rank = std::ceil(static_cast<double>(work.units) / ranks);
  const double at_once = std::min<double>(threads, units_per_rank);
  const double solving = std::max(work.solving_seconds / ranks / threads,
                                  work.longest_seconds / (work.threads_help ? threads : 1));
  // A rank prepares each scene and each curve that it meets.
  const auto rounds = [&](Count all) {
    return std::ceil(std::min(static_cast<double>(all), units_per_rank) / threads);
  };
  const double setting_up =
      std::max(work.scene_seconds * rounds(work.scenes), work.longest_scene_seconds) +
      work.curve_seconds * rounds(work.curves);

  RunForecast run;
  run.core_seconds = work.solving_seconds + work.scene_seconds * static_cast<double>(work.scenes) +
                     work.curve_seconds * static_cast<double>(work.curves);
  run.output_bytes = store::result_bytes(job);
  const auto output = static_cast<double>(run.output_bytes);
  run.writing_seconds = output / written_bytes_per_second;
  run.seconds = process_start_seconds + (ranks > 1 ? mpi_start_seconds : 0) + setting_up + solving +
                run.writing_seconds;
  const auto largest = static_cast<double>(work.largest_bytes);
  const double writer = std::min(2 * output, max_writer_bytes);
  const double each = work.runs_alone ? std::min<double>(largest, max_bytes_side_by_side) : largest;
  run.bytes_per_rank = program_bytes + std::max({writer, largest, at_once * each});
  run.least_bytes_per_rank = program_bytes + std::max(writer, largest);
  return run;
}

}  // namespace mfsweep::sweep
