#include "mfs/precision/ladder.hpp"

#include <map>
#include <optional>

#include "mfs/measures/measure_cells.hpp"
#include "mfs/precision/rung_choice.hpp"
#include "mfs/system/cost.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

/// All cells climb together until κ is vouched for. After that each goes to the rung that it asks
/// for.
class Ladder {
 public:
  Ladder(const physics::Scene& scene, const Method& method, MatrixResult& result)
      : scene_(scene), method_(method), result_(result) {
    waiting_[first_rung(scene, method)] = physics::valid_loads(scene);
  }

  void climb() {
    while (!waiting_.empty()) {
      const auto step = waiting_.extract(waiting_.begin());

      physics::on_scalar(scene_.options(), step.key(),
                         [&]<class T>() { attempt<T>(step.key(), step.mapped()); });
    }
  }

 private:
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
    if (result_.cond_status != Status::ok) {
      conditioning_ = system.conditioning();
      if (!settle_cond(rung, loads, system.singular())) return;
    }
    if (system.singular()) {
      for (const Index i : loads) result_.cells[i] = {Status::singular, Cap::none, rung.digits};
      return;
    }
    if (loads.empty()) return;
    for (OpenCell& cell : measure_cells(system, conditioning_, loads)) settle_cell(rung, cell);
  }

  /// False if everything moves on to a higher rung.
  bool settle_cond(const Rung& rung, const std::vector<Index>& loads, bool singular) {
    if (conditioning_.verdict().ok()) {
      result_.cond_status = Status::ok;
      if (rung.limbs == 1) digits_per_double_solve_ = conditioning_.digits_per_solve;
    } else if (const RungChoice next = next_rung(scene_, method_, rung, conditioning_.verdict());
               next.rung) {
      waiting_[*next.rung] = loads;
      return false;
    } else {
      result_.cond_status = singular ? Status::singular : Status::roundoff;
      result_.cond_cap = singular ? Cap::none : next.cap;
    }
    result_.log10_cond = conditioning_.log10_cond();
    return true;
  }

  void settle_cell(const Rung& rung, OpenCell& cell) {
    const Verdict verdict = cell.verdict();
    CellResult& result = result_.cells[cell.load];
    result = std::move(cell.result);
    result.digits = rung.digits;
    result.measures.log10_cond = result_.log10_cond;
    result.status =
        verdict.ok() && result_.cond_status == Status::ok ? Status::ok : Status::roundoff;
    if (result_.cond_status != Status::ok) {
      result.cap = result_.cond_cap;
    } else if (!verdict.ok() && cell.wall_limited) {
      result.cap = Cap::wall_nodes;
    } else if (!verdict.ok()) {
      const RungChoice next = next_rung(scene_, method_, rung, verdict);
      result.cap = next.cap;
      if (next.rung) waiting_[*next.rung].push_back(cell.load);
    }
  }

  const physics::Scene& scene_;
  const Method& method_;

  MatrixResult& result_;
  std::map<Rung, std::vector<Index>> waiting_;
  Conditioning conditioning_;
  double digits_per_double_solve_ = 0;
};

}  // namespace

void climb_ladder(const physics::Scene& scene, const Method& method, MatrixResult& result) {
  Ladder(scene, method, result).climb();
}

}  // namespace mfsweep::mfs
