#include "mfs/precision/ladder.hpp"

#include <fmt/core.h>

#include <map>
#include <optional>
#include <set>

#include "mfs/measures/fourier_measures.hpp"
#include "mfs/measures/measure_cells.hpp"
#include "mfs/model/settings.hpp"
#include "mfs/precision/rung_choice.hpp"
#include "mfs/system/cost.hpp"
#include "numeric/linalg/fft.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

struct Step {
  Path path = Path::dense;
  Rung rung{};

  /// The Fourier form's come first, as they may hand cells on.
  bool operator<(const Step& other) const {
    return std::tie(other.path, rung) < std::tie(path, other.rung);
  }
};

/// All cells climb together until κ is vouched for. After that each goes to the step that it asks
/// for.
class Ladder {
 public:
  Ladder(const physics::Scene& scene, const Method& method, MatrixResult& result)
      : scene_(scene), method_(method), result_(result) {}

  void climb(Path first) {
    if (first == Path::fourier) {
      waiting_[{first, first_fourier_rung(method_)}] = physics::valid_loads(scene_);
    } else {
      go_dense(physics::valid_loads(scene_), Cap::none);
    }
    while (!waiting_.empty()) {
      const auto next = waiting_.extract(waiting_.begin());
      const Rung& rung = next.key().rung;
      if (next.key().path == Path::fourier) {
        attempt_fourier(rung, next.mapped());
      } else {
        physics::on_scalar(scene_.options(), rung,
                           [&]<class T>() { attempt<T>(rung, next.mapped()); });
      }
    }
  }

 private:
  /// Past the dense matrix's limit, the cells keep what they have, and `cap` if there is one.
  void go_dense(std::span<const Index> loads, Cap cap) {
    if (method_.n <= most_dense_sources) {
      std::vector<Index>& waiting = waiting_[{Path::dense, first_rung(scene_, method_)}];
      waiting.insert(waiting.end(), loads.begin(), loads.end());
      return;
    }
    if (!fourier_sigma_) {
      result_.cond_status = Status::roundoff;
      result_.cond_cap = Cap::dense_limit;
    }
    for (const Index i : loads) {
      result_.cells[i].status = Status::roundoff;
      result_.cells[i].cap = cap == Cap::none ? Cap::dense_limit : cap;
      result_.cells[i].measures.log10_cond = result_.log10_cond;
    }
  }

  void attempt_fourier(const Rung& rung, const std::vector<Index>& loads) {
    constexpr int most_attempts = 3;  // what falls short after those is not a matter of digits
    const std::optional<Cost> cost = paying_fourier_cost(scene_, method_, rung);
    if (!cost) return go_dense(loads, Cap::none);
    const numeric::MemoryClaim memory(
        static_cast<double>(cost->bytes),
        fmt::format("in the Fourier form, with {} digits", rung.digits));
    // However this ends, the next matrix's budget does not count the plans.
    const std::shared_ptr<void> plans(nullptr, [](void*) { numeric::forget_large_fft_plans(); });
    const BigPrecision precision(rung.scalar_bits());
    const auto form = physics::equation_of(scene_.options()).fourier()->form(scene_, method_, rung);
    if (!form || !settle_fourier_cond(*form)) return go_dense(loads, Cap::none);

    std::set<Index> untaken(loads.begin(), loads.end());
    for (OpenCell& cell :
         measure_fourier_cells(scene_, method_, rung, *form, *fourier_sigma_, loads)) {
      untaken.erase(cell.load);
      const Verdict verdict = cell.verdict();
      keep({Path::fourier, rung}, cell, verdict.ok());
      if (verdict.ok()) continue;
      const RungChoice next = ++fourier_attempts_[cell.load] < most_attempts
                                  ? next_fourier_rung(scene_, method_, rung, verdict)
                                  : RungChoice{};
      if (next.rung) {
        waiting_[{Path::fourier, *next.rung}].push_back(cell.load);
      } else {
        go_dense({&cell.load, 1}, next.cap);
      }
    }
    for (const Index& load : untaken) go_dense({&load, 1}, Cap::none);
  }

  /// Whether the form vouches for κ. The dense matrix then has no say in it.
  bool settle_fourier_cond(const physics::FourierForm& form) {
    if (fourier_sigma_) return true;
    const physics::FourierSingularValues sigma = form.singular_values();
    Verdict verdict;
    verdict.require_relative(sigma.smallest, 1e-3);
    verdict.require_relative(sigma.largest, 1e-3);
    if (!verdict.ok()) return false;
    fourier_sigma_ = sigma;
    result_.cond_status = Status::ok;
    result_.log10_cond = (sigma.largest.value / sigma.smallest.value).log10();
    return true;
  }

  template <class T>
  void attempt(const Rung& rung, const std::vector<Index>& loads) {
    const numeric::MemoryClaim memory = claim_rung(scene_, method_, rung);
    const SolvePlan plan = plan_on(scene_, method_, rung, digits_per_double_solve_);
    std::optional<FactoredMatrix<T>> system(std::in_place, scene_, method_, plan);
    // A block of pure roundoff meets a zero pivot by chance about once in a hundred times. That is
    // the blocks' doing and not the matrix's, so the whole matrix has the last word.
    Method whole = method_;
    whole.solver = Solver::lu;
    if (system->singular() && method_.solver == Solver::automatic && rung.limbs == 1 &&
        rung_cost(scene_, whole, rung, scene_.load_count()).bytes <=
            numeric::MemoryAllowance::left()) {
      const numeric::MemoryClaim more = claim_rung(scene_, whole, rung);
      return measure(system.emplace(scene_, whole, plan), rung, loads);
    }
    measure(*system, rung, loads);
  }

  template <class T>
  void measure(const FactoredMatrix<T>& system, const Rung& rung, const std::vector<Index>& loads) {
    if (dense_status_ != Status::ok) {
      conditioning_ = system.conditioning();
      if (!settle_cond(rung, loads, system.singular())) return;
    }
    if (system.singular()) {
      for (const Index i : loads)
        result_.cells[i] = {.status = Status::singular, .digits = rung.digits, .path = Path::dense};
      return;
    }
    if (loads.empty()) return;
    for (OpenCell& cell : measure_cells(system, conditioning_, loads)) settle_cell(rung, cell);
  }

  /// False if everything moves on to a higher rung.
  bool settle_cond(const Rung& rung, const std::vector<Index>& loads, bool singular) {
    if (conditioning_.verdict().ok()) {
      dense_status_ = Status::ok;
      if (rung.limbs == 1) digits_per_double_solve_ = conditioning_.digits_per_solve;
    } else if (const RungChoice next = next_rung(scene_, method_, rung, conditioning_.verdict());
               next.rung) {
      waiting_[{Path::dense, *next.rung}] = loads;
      return false;
    } else {
      dense_status_ = singular ? Status::singular : Status::roundoff;
      dense_cap_ = singular ? Cap::none : next.cap;
    }
    if (fourier_sigma_) return true;
    result_.cond_status = dense_status_;
    result_.cond_cap = dense_cap_;
    result_.log10_cond = conditioning_.log10_cond();
    return true;
  }

  CellResult& keep(const Step& step, OpenCell& cell, bool ok) {
    CellResult& result = result_.cells[cell.load];
    result = std::move(cell.result);
    result.status = ok ? Status::ok : Status::roundoff;
    result.path = step.path;
    result.digits = step.rung.digits;
    result.measures.log10_cond = result_.log10_cond;
    return result;
  }

  void settle_cell(const Rung& rung, OpenCell& cell) {
    const Verdict verdict = cell.verdict();
    CellResult& result =
        keep({Path::dense, rung}, cell, verdict.ok() && dense_status_ == Status::ok);
    if (dense_status_ != Status::ok) {
      result.cap = dense_cap_;
    } else if (!verdict.ok() && cell.wall_limited) {
      result.cap = Cap::wall_nodes;
    } else if (!verdict.ok()) {
      const RungChoice next = next_rung(scene_, method_, rung, verdict);
      result.cap = next.cap;
      if (next.rung) waiting_[{Path::dense, *next.rung}].push_back(cell.load);
    }
  }

  const physics::Scene& scene_;
  const Method& method_;

  MatrixResult& result_;
  std::map<Step, std::vector<Index>> waiting_;
  std::optional<physics::FourierSingularValues> fourier_sigma_;
  std::map<Index, int> fourier_attempts_;
  // Of the dense matrix's κ.
  Status dense_status_ = Status::pending;
  Cap dense_cap_ = Cap::none;
  Conditioning conditioning_;
  double digits_per_double_solve_ = 0;
};

}  // namespace

void climb_ladder(const physics::Scene& scene, const Method& method, Path first,
                  MatrixResult& result) {
  Ladder(scene, method, result).climb(first);
}

}  // namespace mfsweep::mfs
