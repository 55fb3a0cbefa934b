#include "solve/precision/ladder.hpp"

#include <map>
#include <optional>

#include "solve/measures/measures.hpp"
#include "solve/precision/guesses.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::solve {
namespace {

/// Factors the matrix on a rung, and calls `use(system)`.
template <class Use>
void with_factors(const Scene& scene, const Method& method, const SolvePlan& plan, Use use) {
  model::on_scalar(scene, plan.rung, [&]<class T>() {
    const numeric::MemoryClaim memory = claim_rung(scene, method, plan.rung);
    std::optional<FactoredMatrix<T>> system(std::in_place, scene, method, plan);
    // A symmetric block of pure roundoff meets a zero pivot by chance about once in a hundred
    // times. That says nothing of the matrix, so the whole matrix is then factored.
    Method whole = method;
    whole.solver = Solver::lu;
    if (system->singular() && method.solver == Solver::automatic && plan.rung.limbs == 1 &&
        rung_cost(scene, whole, plan.rung, scene.load_count()).bytes <=
            numeric::MemoryAllowance::left()) {
      const numeric::MemoryClaim more = claim_rung(scene, whole, plan.rung);
      return use(system.emplace(scene, whole, plan));
    }
    use(*system);
  });
}

/// The dense matrix's own κ, on the rung where it was settled.
struct SettledCond {
  Conditioning conditioning{};
  Status status = Status::ok;
  Cap cap = Cap::none;
};

/// Takes the loads of a matrix whose κ is settled, each to the rung that its own bounds ask for.
class LoadLadder {
 public:
  LoadLadder(const Scene& scene, const Method& method, const SettledCond& cond,
             MatrixResult& result)
      : scene_(scene), method_(method), cond_(cond), result_(result) {}

  template <class T>
  void measure(const FactoredMatrix<T>& system, std::span<const Index> loads) {
    const Rung& rung = system.rung();
    if (system.singular()) {
      for (const Index i : loads)
        result_.cells[i] = {.status = Status::singular, .digits = rung.digits, .path = Path::dense};
    } else if (!loads.empty()) {
      for (SolvedLoad& load : measure_loads(system, cond_.conditioning, loads)) settle(rung, load);
    }
  }

  /// Solves the loads that are waiting for more digits. Double factors gain `digits_per_solve`.
  void climb(double digits_per_solve) {
    while (!waiting_.empty()) {
      const auto next = waiting_.extract(waiting_.begin());
      with_factors(scene_, method_, plan_on(scene_, method_, next.key(), digits_per_solve),
                   [&](const auto& system) { measure(system, next.mapped()); });
    }
  }

 private:
  void settle(const Rung& rung, SolvedLoad& load) {
    const Verdict verdict = load.judge.verdict();
    const Index index = load.judge.load();
    result_.kept = std::move(load.judge.kept());
    CellResult& cell = result_.cells[index] =
        std::move(load.judge).finish(cond_.status, result_.log10_cond, Path::dense, rung.digits);
    if (cond_.status != Status::ok) {
      cell.cap = cond_.cap;
    } else if (!verdict.ok() && load.bounds.wall_limited) {
      cell.cap = Cap::wall_nodes;
    } else if (!verdict.ok()) {
      const RungChoice next = next_rung(scene_, method_, rung, verdict);
      cell.cap = next.cap;
      if (next.rung) waiting_[*next.rung].push_back(index);
    }
  }

  const Scene& scene_;
  const Method& method_;
  SettledCond cond_;
  MatrixResult& result_;
  std::map<Rung, std::vector<Index>> waiting_;
};

/// The share of the loads whose field neither double nor two limbs can sum, as its terms cancel.
double wide_field_share(const Scene& scene, const Method& method, double log10_cond) {
  const std::vector<Index> filaments = valid_filaments(scene);
  const std::size_t step = 1 + filaments.size() / 16;
  double share = 0;
  for (std::size_t i = 0; i < filaments.size(); i += step) {
    const double error = guess_error(scene, method, log10_cond, filaments[i]).log10();
    const double currents = std::max(0.0, log10_cond + error + 2);
    if (currents - std::max(error, std::log10(scene.options().error_floor)) > 28)
      share += static_cast<double>(step) / static_cast<double>(filaments.size());
  }
  return std::min(share, 1.0);
}

}  // namespace

// All loads climb together until the bounds on κ hold. After that each climbs for itself.
void solve_dense(const Scene& scene, const Method& method, std::span<const Index> loads,
                 MatrixResult& result, Cond cond) {
  std::optional<LoadLadder> ladder;
  double digits_per_double_solve = 0;
  for (Rung rung = first_rung(scene, method); !ladder;) {
    with_factors(scene, method, {rung}, [&](const auto& system) {
      SettledCond settled{system.conditioning(cond)};
      if (const Verdict verdict = settled.conditioning.verdict(); !verdict.ok()) {
        const RungChoice next = next_rung(scene, method, rung, verdict);
        if (next.rung) {
          rung = *next.rung;
          return;
        }
        settled.status = system.singular() ? Status::singular : Status::roundoff;
        settled.cap = system.singular() ? Cap::none : next.cap;
      }
      if (rung.limbs == 1) digits_per_double_solve = settled.conditioning.digits_per_solve;
      if (result.cond_status != Status::ok) {
        result.cond_status = settled.status;
        result.cond_cap = settled.cap;
        result.log10_cond = cond == Cond::measured ? settled.conditioning.log10_cond() : no_value;
      }
      ladder.emplace(scene, method, settled, result).measure(system, loads);
    });
  }
  ladder->climb(digits_per_double_solve);
}

Cost dense_cost(const Scene& scene, const Method& method) {
  const auto cost_on = [&](const Rung& rung) {
    if (rung.limbs == 1 || rung.limbs == 2)
      return rung_cost(scene, method, rung, scene.load_count());
    return rung_cost(scene, method, rung, scene.load_count(),
                     wide_field_share(scene, method, predicted_log10_cond(scene, method)));
  };
  Cost cost = cost_on(first_rung(scene, method));
  if (!climbs(method)) return cost;
  // An error under the rung's noise, and above the floor, takes a second rung.
  const double cond = predicted_log10_cond(scene, method);
  const double needed = std::min(-std::log10(scene.options().error_floor), 2 * cond) + 4;
  const auto second = needed > cost.digits ? rung_for(scene, method, needed).rung : std::nullopt;
  if (second) cost.then(cost_on(*second));
  return cost;
}

}  // namespace mfsweep::solve
